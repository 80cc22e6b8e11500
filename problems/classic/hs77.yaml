# Problem 77 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs77
shared:
  x1: {start: 2}
  x2: {start: 2}
  x3: {start: 2}
  x4: {start: 2}
  x5: {start: 2}
minimize: (x1 - 1)^2 + (x1 - x2)^2 + (x3 - 1)^2 + (x4 - 1)^4 + (x5 - 1)^6
disciplines:
  d1:
    constraints:
      - x1^2*x4 + sin(x4 - x5) == 2*sqrt(2)
  d2:
    constraints:
      - x2 + x3^4*x4^2 == 8 + sqrt(2)
