# Problem 116 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs116
shared:
  x1: {start: 0.5, lower: 0.1, upper: 1}
  x2: {start: 0.8, lower: 0.1, upper: 1}
  x3: {start: 0.9, lower: 0.1, upper: 1}
  x4: {start: 0.1, lower: 0.0001, upper: 0.1}
  x6: {start: 0.5, lower: 0.1, upper: 0.9}
  x7: {start: 489, lower: 0.1, upper: 1000}
  x8: {start: 80, lower: 0.1, upper: 1000}
  x9: {start: 650, lower: 500, upper: 1000}
  x10: {start: 450, lower: 0.1, upper: 500}
  x11: {start: 150, lower: 1, upper: 150}
  x12: {start: 150, lower: 0.0001, upper: 150}
  x13: {start: 150, lower: 0.0001, upper: 150}
minimize: x11 + x12 + x13
disciplines:
  d1:
    constraints:
      - x3 >= x2
      - x2 >= x1
      - 1 - 0.002*x7 + 0.002*x8 >= 0
      - 50 <= x11 + x12 + x13 <= 250
  d2:
    local:
      x5: {start: 0.14, lower: 0.1, upper: 0.9}
    constraints:
      - x13 - 1.262626*x10 + 1.231059*x3*x10 >= 0
      - x5 - 0.03475*x2 - 0.975*x2*x5 + 0.00975*x2^2 >= 0
      - x6 - 0.03475*x3 - 0.975*x3*x6 + 0.00975*x3^2 >= 0
      - x5*x7 - x1*x8 - x4*x7 + x4*x8 >= 0
      - 1 - 0.002*(x2*x9 + x5*x8 - x1*x8 - x6*x9) - x5 - x6 >= 0
  d3:
    constraints:
      - x2*x9 - x3*x10 - x6*x9 - 500*x2 + 500*x6 + x2*x10 >= 0
      - x2 - 0.9 - 0.002*(x2*x10 - x3*x10) >= 0
      - x4 - 0.03475*x1 - 0.975*x1*x4 + 0.00975*x1^2 >= 0
      - x11 - 1.262626*x8 + 1.231059*x1*x8 >= 0
      - x12 - 1.262626*x9 + 1.231059*x2*x9 >= 0
