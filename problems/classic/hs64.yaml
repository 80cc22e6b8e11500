# Problem 64 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs64
shared:
  x1: {start: 1, lower: 1e-05}
  x2: {start: 1, lower: 1e-05}
  x3: {start: 1, lower: 1e-05}
minimize: 5*x1 + 50000/x1 + 20*x2 + 72000/x2 + 10*x3 + 144000/x3
disciplines:
  d1:
    constraints:
      - 4/x1 + 32/x2 + 120/x3 <= 1
