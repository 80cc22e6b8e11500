# The objective is in units that make it about 1e-12.
name: tiny_objective
shared: {p: {start: 4}, q: {start: 0}}
minimize: 1e-12*((p - 1)^2 + (q - 2)^2)
disciplines:
  a: {constraints: [p + q <= 1]}
