# Problem 6 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs6
shared:
  x1: {start: -1.2}
minimize: (1 - x1)^2
disciplines:
  d1:
    local:
      x2: {start: 1}
    constraints:
      - 10*(x2 - x1^2) == 0
