discipline: gears
shared: [face_width, module, teeth]
constraints:
  bending: 27/(face_width*module^2*teeth) <= 1
  contact: 397.5/(face_width*module^2*teeth^2) <= 1
  size: module*teeth <= 40
  proportions: 5 <= face_width/module <= 12
