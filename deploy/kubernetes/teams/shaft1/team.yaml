discipline: shaft1
shared: [face_width, module, teeth]
local:
  length: {start: 7.8, lower: 7.3, upper: 8.3, unit: cm}
  diameter: {start: 3.4, lower: 2.9, upper: 3.9, unit: cm}
define:
  moment: 745*length/(module*teeth)
minimize: 7.477*diameter^3 - 1.5079*face_width*diameter^2 + 0.7854*length*diameter^2
constraints:
  deflection: 1.93*length^3/(module*teeth*diameter^4) <= 1
  stress: sqrt(moment^2 + 16.9e6)/(0.1*diameter^3) <= 1100
  room: 1.5*diameter + 1.9 <= length
