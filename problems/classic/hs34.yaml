# Problem 34 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs34
shared:
  x1: {start: 0, lower: 0, upper: 100}
  x2: {start: 1.05, lower: 0, upper: 100}
minimize: -x1
disciplines:
  d1:
    constraints:
      - x2 >= exp(x1)
  d2:
    local:
      x3: {start: 2.9, lower: 0, upper: 10}
    constraints:
      - x3 >= exp(x2)
