# The disciplines miss each other by one part in ten thousand.
name: slight_conflict
shared: {p: {start: 3}, q: {start: 0}}
minimize: p + q
disciplines:
  left: {constraints: [p^2 + q^2 <= 1]}
  right: {constraints: [(p - 2.0001)^2 + q^2 <= 1]}
