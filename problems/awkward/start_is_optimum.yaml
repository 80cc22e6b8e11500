# The start is the optimum, where the slope is zero.
name: start_is_optimum
shared: {p: {start: 1, lower: -4, upper: 9}}
minimize: (p - 1)^2
disciplines:
  a: {constraints: [p <= 7]}
