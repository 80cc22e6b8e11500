# The optimum is a million times the start.
name: far_optimum
shared: {p: {start: 1}, q: {start: 1}}
minimize: (p/1e6 - 3)^2 + (q - 2)^2
disciplines:
  a: {constraints: [p/1e6 + q <= 4]}
