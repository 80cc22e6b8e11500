# Problem 63 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs63
shared:
  x1: {start: 2, lower: 0}
  x2: {start: 2, lower: 0}
  x3: {start: 2, lower: 0}
minimize: 1000 - x1^2 - 2*x2^2 - x3^2 - x1*x2 - x1*x3
disciplines:
  d1:
    constraints:
      - 8*x1 + 14*x2 + 7*x3 == 56
  d2:
    constraints:
      - x1^2 + x2^2 + x3^2 == 25
