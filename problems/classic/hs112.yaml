# Problem 112 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs112
shared:
  x1: {start: 0.1, lower: 1e-06}
  x2: {start: 0.1, lower: 1e-06}
  x3: {start: 0.1, lower: 1e-06}
  x4: {start: 0.1, lower: 1e-06}
  x5: {start: 0.1, lower: 1e-06}
  x6: {start: 0.1, lower: 1e-06}
  x7: {start: 0.1, lower: 1e-06}
  x8: {start: 0.1, lower: 1e-06}
  x9: {start: 0.1, lower: 1e-06}
  x10: {start: 0.1, lower: 1e-06}
minimize: x1*(log(x1/(x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10)) - 6.089) + x2*(log(x2/(x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10)) - 17.164) + x3*(log(x3/(x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10)) - 34.054) + x4*(log(x4/(x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10)) - 5.914) + x5*(log(x5/(x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10)) - 24.721) + x6*(log(x6/(x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10)) - 14.986) + x7*(log(x7/(x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10)) - 24.1) + x8*(log(x8/(x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10)) - 10.708) + x9*(log(x9/(x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10)) - 26.662) + x10*(log(x10/(x1 + x2 + x3 + x4 + x5 + x6 + x7 + x8 + x9 + x10)) - 22.179)
disciplines:
  d1:
    constraints:
      - x1 + 2*x2 + 2*x3 + x6 + x10 == 2
  d2:
    constraints:
      - x4 + 2*x5 + x6 + x7 == 1
  d3:
    constraints:
      - x3 + x7 + x8 + 2*x9 + x10 == 1
