# The tension spring of Arora, Introduction to Optimum Design (1989).
# The split into disciplines is ours.
name: spring
shared:
  x1: {start: 1, lower: 0.05, upper: 2}
  x2: {start: 0.7, lower: 0.25, upper: 1.3}
  x3: {start: 8, lower: 2, upper: 15}
minimize: (x3 + 2)*x2*x1^2
disciplines:
  d1:
    constraints:
      - x2^3*x3 >= 71785*x1^4
  d2:
    constraints:
      - (4*x2^2 - x1*x2)/(12566*(x2*x1^3 - x1^4)) + 1/(5108*x1^2) <= 1
  d3:
    constraints:
      - 140.45*x1 >= x2^2*x3
      - x1 + x2 <= 1.5
