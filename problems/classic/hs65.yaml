# Problem 65 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs65
shared:
  x1: {start: -4.5, lower: -4.5, upper: 4.5}
  x2: {start: 4.5, lower: -4.5, upper: 4.5}
  x3: {start: 0, lower: -5, upper: 5}
minimize: (x1 - x2)^2 + (x1 + x2 - 10)^2/9 + (x3 - 5)^2
disciplines:
  d1:
    constraints:
      - x1^2 + x2^2 + x3^2 <= 48
