# Problem 26 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs26
shared:
  x1: {start: -2.6}
  x2: {start: 2}
  x3: {start: 2}
minimize: (x1 - x2)^2 + (x2 - x3)^4
disciplines:
  d1:
    constraints:
      - (1 + x2^2)*x1 + x3^4 == 3
