# Problem 10 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs10
shared:
  x1: {start: -10}
  x2: {start: 10}
minimize: x1 - x2
disciplines:
  d1:
    constraints:
      - -3*x1^2 + 2*x1*x2 - x2^2 + 1 >= 0
