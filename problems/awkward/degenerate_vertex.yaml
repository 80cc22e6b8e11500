# Five constraints meet at the optimum of a linear program in two variables.
name: degenerate_vertex
shared: {p: {start: 0, lower: 0}, q: {start: 0, lower: 0}}
maximize: p + q
disciplines:
  a: {constraints: [p <= 1, q <= 1, p + q <= 2]}
  b: {constraints: [2*p + q <= 3, p + 2*q <= 3]}
