# The two-discipline problem of Sellar, Batill and Renaud (AIAA 96-0714), in coupled form: each discipline computes an output
# that the other reads. The published optimum is 3.18339, at z1 = 1.9776, z2 = 0 and x = 0.
name: sellar
constants: {damping: 0.2}
shared:
  z1: {start: 5, lower: -10, upper: 10}
  z2: {start: 2, lower: 0, upper: 10}
  y1: {start: 1, lower: 0.001}  # the floor guards the square root
minimize: z2 + y1 + exp(-y2)
disciplines:
  d1:
    local:
      x: {start: 1, lower: 0, upper: 10}
    outputs:
      y1: z1^2 + z2 + x - damping*y2
    minimize: x^2
    constraints:
      limit: y1 >= 3.16
  d2:
    outputs:
      y2: sqrt(y1) + z1 + z2
    constraints:
      limit: y2 <= 24
