# Resource allocation: the block-angular shape of DeMiguel and Murray's section 3.1. Three plants draw on one supply of steel
# and one of power. Only the system's constraints join them, and their prices are what one more unit of supply is worth.
name: allocation
constants: {steel: 100, power: 60}
shared:
  steel_a: &share {start: 10, lower: 0}
  steel_b: *share
  steel_c: *share
  power_a: *share
  power_b: *share
  power_c: *share
maximize: 0  # the profit is all in the plants: under maximize, their costs are subtracted
constraints:
  steel_supply: steel_a + steel_b + steel_c <= steel
  power_supply: power_a + power_b + power_c <= power
disciplines:
  pumps:
    local: {small: {lower: 0}, large: {lower: 0}}
    minimize: 0.1*small^2 + 0.2*large^2 - 6*small - 11*large
    constraints: [small + 3*large <= steel_a, small + large <= power_a]
  valves:
    local: {made: {lower: 0, upper: 25}}
    minimize: -40*log(1 + made)
    constraints: [2*made <= steel_b, 0.5*made <= power_b]
  pipes:
    local: {made: {lower: 0}}
    minimize: 0.15*made^2 - 9*made
    constraints: [made <= steel_c, 2*made <= power_c]
