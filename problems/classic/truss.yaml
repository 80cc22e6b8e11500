# The three-bar truss of Nowacki (1974).
# The split into disciplines is ours.
name: truss
shared:
  x1: {start: 0.5, lower: 0, upper: 1}
  x2: {start: 0.5, lower: 0, upper: 1}
minimize: 100*(2*sqrt(2)*x1 + x2)
disciplines:
  d1:
    constraints:
      - (sqrt(2)*x1 + x2)/(sqrt(2)*x1^2 + 2*x1*x2) <= 1
  d2:
    constraints:
      - x2/(sqrt(2)*x1^2 + 2*x1*x2) <= 1
  d3:
    constraints:
      - 1/(x1 + sqrt(2)*x2) <= 1
