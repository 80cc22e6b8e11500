# Problem 114 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs114
shared:
  x1: {start: 1745, lower: 1e-05, upper: 2000}
  x2: {start: 12000, lower: 1e-05, upper: 16000}
  x3: {start: 110, lower: 1e-05, upper: 120}
  x4: {start: 3048, lower: 1e-05, upper: 5000}
  x5: {start: 1974, lower: 1e-05, upper: 2000}
  x6: {start: 89.2, lower: 85, upper: 93}
  x7: {start: 92.8, lower: 90, upper: 95}
  x8: {start: 8, lower: 3, upper: 12}
  x9: {start: 3.6, lower: 1.2, upper: 4}
  x10: {start: 145, lower: 145, upper: 162}
minimize: 5.04*x1 + 0.035*x2 + 10*x3 + 3.36*x5 - 0.063*x4*x7
disciplines:
  d1:
    constraints:
      - 0.9*x9 <= 35.82 - 0.222*x10
      - 0.99*x10 <= -133 + 3*x7
      - 35.82 - 0.222*x10 <= x9/0.9
  d2:
    constraints:
      - -133 + 3*x7 <= x10/0.99
      - 0.99*x4 <= 1.12*x1 + 0.13167*x1*x8 - 0.00667*x1*x8^2
      - 0.99*x7 <= 57.425 + 1.098*x8 - 0.038*x8^2 + 0.325*x6
      - 1.12*x1 + 0.13167*x1*x8 - 0.00667*x1*x8^2 <= x4/0.99
  d3:
    constraints:
      - 57.425 + 1.098*x8 - 0.038*x8^2 + 0.325*x6 <= x7/0.99
      - 1.22*x4 == x1 + x5
      - 98000*x3/(x4*x9 + 1000*x3) == x6
      - (x2 + x5)/x1 == x8
