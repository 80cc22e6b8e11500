# Problem 43 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs43
shared:
  x1: {start: 0}
  x2: {start: 0}
  x3: {start: 0}
  x4: {start: 0}
minimize: x1^2 + x2^2 + 2*x3^2 + x4^2 - 5*x1 - 5*x2 - 21*x3 + 7*x4
disciplines:
  d1:
    constraints:
      - x1^2 + x2^2 + x3^2 + x4^2 + x1 - x2 + x3 - x4 <= 8
  d2:
    constraints:
      - x1^2 + 2*x2^2 + x3^2 + 2*x4^2 - x1 - x4 <= 10
  d3:
    constraints:
      - 2*x1^2 + x2^2 + x3^2 + 2*x1 - x2 - x4 <= 5
