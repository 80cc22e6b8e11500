# No penalty bounds the cubic, but a large one leaves a local minimum at the solution.
name: cubic_gain
shared: {p: {start: 0.5, lower: 0}}
minimize: -p^3
disciplines:
  a: {constraints: [p <= 20]}
