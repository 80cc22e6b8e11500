# Problem 40 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs40
shared:
  x1: {start: 0.8}
  x2: {start: 0.8}
  x3: {start: 0.8}
  x4: {start: 0.8}
minimize: -x1*x2*x3*x4
disciplines:
  d1:
    constraints:
      - x1^3 + x2^2 == 1
  d2:
    constraints:
      - x1^2*x4 == x3
  d3:
    constraints:
      - x4^2 == x2
