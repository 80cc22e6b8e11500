# The optimum lies where a square root has no derivative.
name: root_at_bound
shared: {p: {start: 2, lower: 0}, q: {start: 2, lower: 0}}
minimize: sqrt(p) + (q - 1)^2
disciplines:
  a: {constraints: [p + q >= 0.5]}
