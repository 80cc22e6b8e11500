# Problem 80 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs80
shared:
  x1: {start: -2, lower: -2.3, upper: 2.3}
  x2: {start: 2, lower: -2.3, upper: 2.3}
  x3: {start: 2, lower: -3.2, upper: 3.2}
  x4: {start: -1, lower: -3.2, upper: 3.2}
  x5: {start: -1, lower: -3.2, upper: 3.2}
minimize: exp(x1*x2*x3*x4*x5)
disciplines:
  d1:
    constraints:
      - x1^2 + x2^2 + x3^2 + x4^2 + x5^2 == 10
  d2:
    constraints:
      - x2*x3 == 5*x4*x5
  d3:
    constraints:
      - x1^3 + x2^3 + 1 == 0
