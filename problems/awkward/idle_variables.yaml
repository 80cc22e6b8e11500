# Variables that cost nothing and have one bound or none must not drift away.
name: idle_variables
shared: {p: {start: 1}, q: {start: 1, lower: 0}, spare: {start: 2}}
minimize: (p - 2)^2
disciplines:
  a:
    local: {u: {start: 1, lower: 0}, v: {start: 0}}
    constraints: [u + q >= p]
