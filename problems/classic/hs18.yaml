# Problem 18 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs18
shared:
  x1: {start: 2, lower: 2, upper: 50}
  x2: {start: 2, lower: 0, upper: 50}
minimize: 0.01*x1^2 + x2^2
disciplines:
  d1:
    constraints:
      - x1*x2 >= 25
  d2:
    constraints:
      - x1^2 + x2^2 >= 25
