# Problem 15 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs15
shared:
  x1: {start: -2, upper: 0.5}
  x2: {start: 1}
minimize: 100*(x2 - x1^2)^2 + (1 - x1)^2
disciplines:
  d1:
    constraints:
      - x1*x2 >= 1
  d2:
    constraints:
      - x1 + x2^2 >= 0
