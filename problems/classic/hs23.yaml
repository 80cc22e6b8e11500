# Problem 23 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs23
shared:
  x1: {start: 3, lower: -50, upper: 50}
  x2: {start: 1, lower: -50, upper: 50}
minimize: x1^2 + x2^2
disciplines:
  d1:
    constraints:
      - x1 + x2 >= 1
  d2:
    constraints:
      - x1^2 + x2^2 >= 1
      - 9*x1^2 + x2^2 >= 9
  d3:
    constraints:
      - x1^2 >= x2
      - x2^2 >= x1
