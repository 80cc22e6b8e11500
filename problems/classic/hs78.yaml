# Problem 78 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs78
shared:
  x1: {start: -2}
  x2: {start: 1.5}
  x3: {start: 2}
  x4: {start: -1}
  x5: {start: -1}
minimize: x1*x2*x3*x4*x5
disciplines:
  d1:
    constraints:
      - x1^2 + x2^2 + x3^2 + x4^2 + x5^2 == 10
  d2:
    constraints:
      - x2*x3 == 5*x4*x5
  d3:
    constraints:
      - x1^3 + x2^3 + 1 == 0
