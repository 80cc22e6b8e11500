# One of two variables must be zero, so no point has independent constraint gradients.
name: complementarity
shared: {p: {start: 2, lower: 0}, q: {start: 1, lower: 0}}
minimize: (p - 1)^2 + (q - 1)^2
disciplines:
  a: {constraints: [p*q <= 0]}
