# Problem 72 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs72
shared:
  x1: {start: 1, lower: 0.001, upper: 400000.0}
  x2: {start: 1, lower: 0.001, upper: 300000.0}
  x3: {start: 1, lower: 0.001, upper: 200000.0}
  x4: {start: 1, lower: 0.001, upper: 100000.0}
minimize: 1 + x1 + x2 + x3 + x4
disciplines:
  d1:
    constraints:
      - 4/x1 + 2.25/x2 + 1/x3 + 0.25/x4 <= 0.0401
  d2:
    constraints:
      - 0.16/x1 + 0.36/x2 + 0.64/x3 + 0.64/x4 <= 0.010085
