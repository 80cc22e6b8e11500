# A discipline gains ever faster as a target falls.
name: runs_away_downwards
shared: {p: {start: -1}, q: {start: 1, lower: 0, upper: 3}}
minimize: q
disciplines:
  a: {minimize: p^3, constraints: [p <= q]}
