# Problem 73 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs73
shared:
  x1: {start: 1, lower: 0}
  x2: {start: 1, lower: 0}
  x3: {start: 1, lower: 0}
  x4: {start: 1, lower: 0}
minimize: 24.55*x1 + 26.75*x2 + 39*x3 + 40.5*x4
disciplines:
  d1:
    constraints:
      - 2.3*x1 + 5.6*x2 + 11.1*x3 + 1.3*x4 >= 5
  d2:
    constraints:
      - 12*x1 + 11.9*x2 + 41.8*x3 + 52.1*x4 - 21 >= 1.645*sqrt(0.28*x1^2 + 0.19*x2^2 + 20.5*x3^2 + 0.62*x4^2)
  d3:
    constraints:
      - x1 + x2 + x3 + x4 == 1
