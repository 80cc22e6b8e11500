# Problem 27 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs27
shared:
  x1: {start: 2}
  x2: {start: 2}
minimize: 0.01*(x1 - 1)^2 + (x2 - x1^2)^2
disciplines:
  d1:
    local:
      x3: {start: 2}
    constraints:
      - x1 + x3^2 + 1 == 0
