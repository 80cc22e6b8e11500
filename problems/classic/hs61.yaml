# Problem 61 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs61
shared:
  x1: {start: 0}
  x2: {start: 0}
  x3: {start: 0}
minimize: 4*x1^2 + 2*x2^2 + 2*x3^2 - 33*x1 + 16*x2 - 24*x3
disciplines:
  d1:
    constraints:
      - 3*x1 - 2*x2^2 == 7
  d2:
    constraints:
      - 4*x1 - x3^2 == 11
