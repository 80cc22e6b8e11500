# Problem 32 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs32
shared:
  x1: {start: 0.1, lower: 0}
  x2: {start: 0.7, lower: 0}
  x3: {start: 0.2, lower: 0}
minimize: (x1 + 3*x2 + x3)^2 + 4*(x1 - x2)^2
disciplines:
  d1:
    constraints:
      - 6*x2 + 4*x3 - x1^3 >= 3
  d2:
    constraints:
      - x1 + x2 + x3 == 1
