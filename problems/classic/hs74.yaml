# Problem 74 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs74
shared:
  x1: {start: 0, lower: 0, upper: 1200}
  x2: {start: 0, lower: 0, upper: 1200}
  x3: {start: 0, lower: -0.55, upper: 0.55}
  x4: {start: 0, lower: -0.55, upper: 0.55}
minimize: 3*x1 + 1e-6*x1^3 + 2*x2 + 2e-6/3*x2^3
disciplines:
  d1:
    constraints:
      - -0.55 <= x4 - x3 <= 0.55
  d2:
    constraints:
      - 1000*sin(-x3 - 0.25) + 1000*sin(-x4 - 0.25) + 894.8 == x1
  d3:
    constraints:
      - 1000*sin(x3 - 0.25) + 1000*sin(x3 - x4 - 0.25) + 894.8 == x2
      - 1000*sin(x4 - 0.25) + 1000*sin(x4 - x3 - 0.25) + 1294.8 == 0
