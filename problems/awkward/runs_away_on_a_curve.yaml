# The objective falls without limit along a parabola.
name: runs_away_on_a_curve
shared: {p: {start: 1}, q: {start: 1}}
minimize: -p
disciplines:
  a: {constraints: [q >= p^2]}
