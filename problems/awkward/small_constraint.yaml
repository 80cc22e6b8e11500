# A constraint in units that make both sides about 1e-9.
name: small_constraint
shared: {p: {start: 1}, q: {start: 1}}
minimize: p^2 + q^2
disciplines:
  a: {constraints: [1e-9*p + 1e-9*q >= 6e-9]}
  b: {constraints: [1e9*p - 1e9*q == 2e9]}
