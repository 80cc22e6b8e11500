# One discipline cares a million times more than the other.
name: unequal_costs
shared: {p: {start: 4}, q: {start: 0}}
disciplines:
  a: {minimize: 1e6*(p - 1)^2}
  b: {minimize: (q - 3)^2, constraints: [q <= p]}
