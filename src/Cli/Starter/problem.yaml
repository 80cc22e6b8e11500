# yaml-language-server: $schema=parley.schema.json
# A wing: a long span cuts drag, but needs a heavier spar. `parley solve` finds the best compromise.
name: wing
constants:
  payload: 9000              # N

shared:                      # what the teams must agree on
  span: {start: 10, lower: 6, upper: 25, unit: m}
  area: {start: 20, lower: 8, upper: 40, unit: m^2}
  weight: {start: 2000, lower: 0, unit: N}

minimize: drag

disciplines:                 # or {worker: "http://localhost:5001"} for a team that runs `parley worker`
  aerodynamics: {file: aerodynamics.yaml}
  structures: {file: structures.yaml}
