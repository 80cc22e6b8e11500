# The optimum sits on kinks of the system and of a discipline.
name: kink_in_objective
shared: {p: {start: 4}, q: {start: -3}}
minimize: abs(p - 1) + 2*max(q, 2 - q)
disciplines:
  a:
    local: {u: {start: 5}}
    minimize: 3*abs(u - p) + 0.1*u^2
    constraints: [u + q <= 10]
