# A kink inside an equality cannot be rewritten as inequalities, and the optimum sits on it.
name: kink_in_equality
shared: {p: {start: 3}, q: {start: 1}}
minimize: load + (q - 2)^2 + 0.5*p
disciplines:
  a: {outputs: {load: abs(p - 1) + 2*abs(q - p)}}
