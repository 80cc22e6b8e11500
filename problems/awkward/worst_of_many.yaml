# A minimax design, with kinks in the objective and in a constraint.
name: worst_of_many
shared: {p: {start: 2}, q: {start: 2}}
minimize: max(p^2 + q^4, (2 - p)^2 + (2 - q)^2, 2*exp(q - p))
disciplines:
  a:
    constraints: ["min(p, q) >= 0.5", "max(0, p - 3)^2 <= 1"]
