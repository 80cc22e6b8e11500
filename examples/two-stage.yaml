# A two-stage stochastic program: the dual-angular shape of DeMiguel and Murray's section 3.2. A utility builds plants now, and
# runs them once it knows the weather. Each scenario is a discipline that sees only the capacities. The problem is linear, so
# --method benders proves its optimum: 3990, with 100 MW of wind and 90 MW of gas.
name: two-stage
constants: {fuel: 30, blackout: 300}
shared:
  wind: {start: 50, lower: 0, upper: 300, unit: MW}
  gas: {start: 50, lower: 0, upper: 300, unit: MW}
minimize: 12*wind + 15*gas
disciplines:
  calm:
    constants: {chance: 0.2, yield: 0.1, demand: 100}
    local: &operation
      burned: {lower: 0}
      unserved: {lower: 0}
    minimize: &cost chance*(fuel*burned + blackout*unserved)
    constraints: &rules
      capacity: burned <= gas
      balance: yield*wind + burned + unserved >= demand
  breezy:
    constants: {chance: 0.5, yield: 0.5, demand: 110}
    local: *operation
    minimize: *cost
    constraints: *rules
  stormy:
    constants: {chance: 0.3, yield: 0.9, demand: 90}
    local: *operation
    minimize: *cost
    constraints: *rules
