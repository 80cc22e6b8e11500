# The objective at the start is 1e21 times its optimum.
name: steep_exponential
shared: {p: {start: 50}}
minimize: exp(p)
disciplines:
  a: {constraints: [p >= 1]}
