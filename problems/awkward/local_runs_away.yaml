# A local variable, not a target, runs away.
name: local_runs_away
shared: {p: {start: 1, lower: 0, upper: 2}}
minimize: p
disciplines:
  greedy:
    local: {u: {start: 1, lower: 0}}
    minimize: -u
    constraints: [u >= p]
