# Problem 106 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs106
shared:
  x1: {start: 5000, lower: 100, upper: 10000}
  x2: {start: 5000, lower: 1000, upper: 10000}
  x3: {start: 5000, lower: 1000, upper: 10000}
  x4: {start: 200, lower: 10, upper: 1000}
  x5: {start: 350, lower: 10, upper: 1000}
  x6: {start: 150, lower: 10, upper: 1000}
  x7: {start: 225, lower: 10, upper: 1000}
  x8: {start: 425, lower: 10, upper: 1000}
minimize: x1 + x2 + x3
disciplines:
  d1:
    constraints:
      - 0.0025*(x4 + x6) <= 1
      - 0.0025*(x5 + x7 - x4) <= 1
  d2:
    constraints:
      - 0.01*(x8 - x5) <= 1
      - x1*x6 - 833.33252*x4 - 100*x1 + 83333.333 >= 0
  d3:
    constraints:
      - x2*x7 - 1250*x5 - x2*x4 + 1250*x4 >= 0
      - x3*x8 - 1250000 - x3*x5 + 2500*x5 >= 0
