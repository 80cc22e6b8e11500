# Problem 29 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs29
shared:
  x1: {start: 1}
  x2: {start: 1}
  x3: {start: 1}
minimize: -x1*x2*x3
disciplines:
  d1:
    constraints:
      - x1^2 + 2*x2^2 + 4*x3^2 <= 48
