# The disciplines have one value of p in common, so together they have no interior.
name: touching_teams
shared: {p: {start: 0}, q: {start: 1}}
minimize: p + (q - p)^2
disciplines:
  a: {constraints: [p >= 3]}
  b: {constraints: [p <= 3]}
