# Problem 7 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs7
shared:
  x1: {start: 2}
  x2: {start: 2}
minimize: log(1 + x1^2) - x2
disciplines:
  d1:
    constraints:
      - (1 + x1^2)^2 + x2^2 == 4
