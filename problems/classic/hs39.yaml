# Problem 39 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs39
shared:
  x1: {start: 2}
  x2: {start: 2}
minimize: -x1
disciplines:
  d1:
    local:
      x3: {start: 2}
    constraints:
      - x2 == x1^3 + x3^2
  d2:
    local:
      x4: {start: 2}
    constraints:
      - x1^2 == x2 + x4^2
