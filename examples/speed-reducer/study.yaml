# The same problem for a coordinator, which knows each team's worker by name and never sees its file.
name: speed-reducer
shared:
  face_width: {start: 3.1, lower: 2.6, upper: 3.6, unit: cm}
  module: {start: 0.75, lower: 0.7, upper: 0.8, unit: cm}
  teeth: {start: 22.5, lower: 17, upper: 28, description: "of the pinion, taken as continuous"}
minimize: 0.7854*face_width*module^2*(3.3333*teeth^2 + 14.9334*teeth - 43.0934)
disciplines:
  gears: {worker: gears}
  shaft1: {worker: shaft1}
  shaft2: {worker: shaft2}
