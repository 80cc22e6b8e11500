# A discipline gains from every move away from zero, so its subproblem is not convex.
name: concave_discipline
shared: {p: {start: 1.3, lower: 1, upper: 4}}
minimize: 0.5*p
disciplines:
  a:
    local: {u: {start: 0}}
    minimize: -u^2
    constraints: [-p <= u <= p]
