# The lightest steel cantilever that carries its load, with the stress and the mass from a Python program.
name: beam
shared:
  height: {start: 0.2, lower: 0.02, upper: 0.5, unit: m}
minimize: mass
disciplines:
  structures:
    local:
      width: {start: 0.1, lower: 0.01, upper: 0.5, unit: m}
    analyses:
      beam:
        command: [python3, beam.py]
        inputs: [width, height]
        outputs: [weight, stress]
        timeout: 60
    outputs:
      mass: weight/9.81
    constraints:
      strength: stress <= 200e6
      buckling: height <= 4*width
