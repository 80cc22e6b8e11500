# The optimum is a corner of a constraint written with abs.
name: kink_in_constraint
shared: {p: {start: 3}, q: {start: 3}}
minimize: (p - 3)^2 + (q - 0.5)^2
disciplines:
  a:
    constraints: [abs(p) + abs(q) <= 1]
