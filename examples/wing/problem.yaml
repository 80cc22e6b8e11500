# The wing of a light aircraft, with aerodynamics by XFOIL and structures by CalculiX. A thin, long wing has less drag but
# needs more metal, and its weight comes back as drag and as load. Needs Debian's xfoil, calculix-ccx, xvfb, xauth and xfonts-base.
name: wing
constants:
  area: 16                   # m²
shared:
  thickness: {start: 0.14, lower: 0.08, upper: 0.2, description: a share of the chord}
  span: {start: 12, lower: 8, upper: 22, unit: m}
  weight: {start: 1500, lower: 100, upper: 8000, unit: N, description: of the wing}
  load: {start: 45000, lower: 10000, unit: N, description: the ultimate lift}
  drag: {start: 500, lower: 0, unit: N}
minimize: drag
disciplines:
  aerodynamics: {file: aerodynamics.yaml}
  structures: {file: structures.yaml}
