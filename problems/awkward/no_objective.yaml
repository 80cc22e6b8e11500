# Any feasible design will do.
name: no_objective
shared: {p: {start: 5}, q: {start: 5}}
minimize: 0
disciplines:
  a: {constraints: [p^2 + q^2 == 1]}
  b: {constraints: [q == p^3]}
