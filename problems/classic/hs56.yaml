# Problem 56 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs56
shared:
  x1: {start: 1}
  x2: {start: 1}
  x3: {start: 1}
minimize: -x1*x2*x3
disciplines:
  d1:
    local:
      x4: {start: 0.50974}
    constraints:
      - x1 == 4.2*sin(x4)^2
  d2:
    local:
      x5: {start: 0.50974}
    constraints:
      - x2 == 4.2*sin(x5)^2
  d3:
    local:
      x6: {start: 0.50974}
      x7: {start: 0.98511}
    constraints:
      - x3 == 4.2*sin(x6)^2
      - x1 + 2*x2 + 2*x3 == 7.2*sin(x7)^2
