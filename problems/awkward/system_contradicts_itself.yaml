# The system has no feasible point of its own.
name: system_contradicts_itself
shared: {p: {start: 1, lower: 0, upper: 2}}
minimize: p
constraints: {reach: p >= 3}
disciplines:
  a: {constraints: [p <= 10]}
