# Problem 62 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs62
shared:
  x1: {start: 0.7, lower: 0, upper: 1}
  x2: {start: 0.2, lower: 0, upper: 1}
  x3: {start: 0.1, lower: 0, upper: 1}
minimize: -32.174*(255*log((x1 + x2 + x3 + 0.03)/(0.09*x1 + x2 + x3 + 0.03)) + 280*log((x2 + x3 + 0.03)/(0.07*x2 + x3 + 0.03)) + 290*log((x3 + 0.03)/(0.13*x3 + 0.03)))
disciplines:
  d1:
    constraints:
      - x1 + x2 + x3 == 1
