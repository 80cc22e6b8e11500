# The system holds a curved equality that the start violates.
name: curved_system_equality
shared: {p: {start: 3}, q: {start: 2}}
minimize: -p - q
constraints: [p^2 + q^2 == 2]
disciplines:
  a: {local: {u: {start: 0}}, minimize: u^2, constraints: [u >= p - 5]}
