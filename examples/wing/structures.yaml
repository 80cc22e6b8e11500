# One half of the wing box, as four shell panels in eight bays. This team works in millimetres.
discipline: structures
shared: {thickness: , area: , span: mm, load: N, weight: N}
local:
  inner: {start: 4, lower: 0.8, upper: 15, unit: mm, description: the skin of the inner half}
  outer: {start: 2, lower: 0.8, upper: 15, unit: mm, description: the skin of the outer half}
define:
  chord: 1e6*area/span
analyses:
  box:
    command: [ccx, box]
    inputs:
      width: 0.4*chord
      height: 0.85*thickness*chord
      station: k*span/16 for k in 1..8
      force: load/2/32*0.9          # on each node; taper takes a tenth off the bending
      inner: inner
      outer: outer
    templates: {box.inp: box.inp.tpl}
    outputs:
      tip: {file: box.dat, after: displacements, row: 2, column: 4}
      root_stress: {file: box.dat, after: set ROOT, row: 2, column: 4}
      middle_stress: {file: box.dat, after: set MIDDLE, row: 2, column: 4}
      volume: {file: box.dat, after: total volume, row: 2}
    timeout: 60
outputs:
  weight: 2*volume*2.78e-6*9.81 + 45*area
constraints:
  root: root_stress <= 330
  middle: middle_stress <= 330
  deflection: tip <= 0.1*span
