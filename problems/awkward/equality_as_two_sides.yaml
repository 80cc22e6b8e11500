# One discipline states an equality as two inequalities.
name: equality_as_two_sides
shared: {p: {start: 5}, q: {start: 1}}
minimize: p^2 + q^2
disciplines:
  a:
    local: {u: {start: 1}}
    constraints: [p + u >= 2, p + u <= 2, u <= q]
