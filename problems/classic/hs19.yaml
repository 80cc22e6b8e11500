# Problem 19 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs19
shared:
  x1: {start: 20.1, lower: 13, upper: 100}
  x2: {start: 5.84, lower: 0, upper: 100}
minimize: (x1 - 10)^3 + (x2 - 20)^3
disciplines:
  d1:
    constraints:
      - (x1 - 5)^2 + (x2 - 5)^2 >= 100
  d2:
    constraints:
      - (x2 - 5)^2 + (x1 - 6)^2 <= 82.81
