# Problem 37 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs37
shared:
  x1: {start: 10, lower: 0, upper: 42}
  x2: {start: 10, lower: 0, upper: 42}
  x3: {start: 10, lower: 0, upper: 42}
minimize: -x1*x2*x3
disciplines:
  d1:
    constraints:
      - x1 + 2*x2 + 2*x3 <= 72
  d2:
    constraints:
      - x1 + 2*x2 + 2*x3 >= 0
