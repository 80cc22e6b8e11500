# Alone, the first discipline would gain without limit. The second bounds it.
name: bounded_by_another_team
shared: {p: {start: 0.6, lower: 0, upper: 1}}
minimize: p
disciplines:
  a:
    local: {u: {start: 1, lower: 0}}
    minimize: -u
    constraints: [u*p <= 1]
  b: {constraints: [p >= 0.05]}
