# The five-part cantilever of Svanberg (1987).
# The split into disciplines is ours.
name: cantilever
shared:
  x1: {start: 5, lower: 0.01, upper: 100}
  x2: {start: 5, lower: 0.01, upper: 100}
  x3: {start: 5, lower: 0.01, upper: 100}
  x4: {start: 5, lower: 0.01, upper: 100}
  x5: {start: 5, lower: 0.01, upper: 100}
minimize: 0.0624*(x1 + x2 + x3 + x4 + x5)
disciplines:
  d1:
    constraints:
      - 61/x1^3 + 37/x2^3 + 19/x3^3 + 7/x4^3 + 1/x5^3 <= 1
