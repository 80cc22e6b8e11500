# A start of 1e-9 says nothing about the size of p.
name: tiny_start
shared: {p: {start: 1e-9}, q: {start: 7}}
minimize: (p - 5)^2 + (q - 1)^2
disciplines:
  a:
    local: {u: {start: 1e-10}}
    minimize: (u - 2)^2
    constraints: [p + q <= 4]
