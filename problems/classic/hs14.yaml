# Problem 14 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs14
shared:
  x1: {start: 2}
  x2: {start: 2}
minimize: (x1 - 2)^2 + (x2 - 1)^2
disciplines:
  d1:
    constraints:
      - x1^2/4 + x2^2 <= 1
  d2:
    constraints:
      - x1 - 2*x2 + 1 == 0
