# Problem 83 of Hock and Schittkowski, Test Examples for Nonlinear Programming Codes (1981).
# The split into disciplines is ours.
name: hs83
shared:
  x1: {start: 78, lower: 78, upper: 102}
  x2: {start: 33, lower: 33, upper: 45}
  x3: {start: 27, lower: 27, upper: 45}
  x4: {start: 27, lower: 27, upper: 45}
  x5: {start: 27, lower: 27, upper: 45}
minimize: 5.3578547*x3^2 + 0.8356891*x1*x5 + 37.293239*x1 - 40792.141
disciplines:
  d1:
    constraints:
      - 0 <= 85.334407 + 0.0056858*x2*x5 + 0.0006262*x1*x4 - 0.0022053*x3*x5 <= 92
  d2:
    constraints:
      - 90 <= 80.51249 + 0.0071317*x2*x5 + 0.0029955*x1*x2 + 0.0021813*x3^2 <= 110
  d3:
    constraints:
      - 20 <= 9.300961 + 0.0047026*x3*x5 + 0.0012547*x1*x3 + 0.0019085*x3*x4 <= 25
