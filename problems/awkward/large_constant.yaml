# A constant term dwarfs all that the design can change.
name: large_constant
shared: {p: {start: 4}, q: {start: 0}}
minimize: 1e9 + (p - 1)^2 + (q - 2)^2
disciplines:
  a: {constraints: [p + q <= 1]}
