# Problem 93 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs93
shared:
  x1: {start: 5.54, lower: 0}
  x2: {start: 4.4, lower: 0}
  x3: {start: 12.02, lower: 0}
  x4: {start: 11.82, lower: 0}
  x5: {start: 0.702, lower: 0}
  x6: {start: 0.852, lower: 0}
minimize: 0.0204*x1*x4*(x1 + x2 + x3) + 0.0187*x2*x3*(x1 + 1.57*x2 + x4) + 0.0607*x1*x4*x5^2*(x1 + x2 + x3) + 0.0437*x2*x3*x6^2*(x1 + 1.57*x2 + x4)
disciplines:
  d1:
    constraints:
      - 0.001*x1*x2*x3*x4*x5*x6 >= 2.07
  d2:
    constraints:
      - 0.00062*x1*x4*x5^2*(x1 + x2 + x3) + 0.00058*x2*x3*x6^2*(x1 + 1.57*x2 + x4) <= 1
