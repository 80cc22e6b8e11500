# The start is a million times the optimum.
name: huge_start
shared: {p: {start: 3e6}, q: {start: -2e6}}
minimize: p^2 + q^2
disciplines:
  a: {constraints: [p + q >= 2]}
