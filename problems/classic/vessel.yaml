# The pressure vessel of Sandgren (1990), with continuous thicknesses.
# The split into disciplines is ours.
name: vessel
shared:
  x1: {start: 2, lower: 0, upper: 99}
  x2: {start: 2, lower: 0, upper: 99}
  x3: {start: 50, lower: 10, upper: 200}
  x4: {start: 100, lower: 10, upper: 200}
minimize: 0.6224*x1*x3*x4 + 1.7781*x2*x3^2 + 3.1661*x1^2*x4 + 19.84*x1^2*x3
disciplines:
  d1:
    constraints:
      - x1 >= 0.0193*x3
  d2:
    constraints:
      - x2 >= 0.00954*x3
  d3:
    constraints:
      - pi*x3^2*x4 + 4/3*pi*x3^3 >= 1296000
