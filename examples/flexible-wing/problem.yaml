# Least fuel for a flexible swept wing, whose two teams exchange a load and a twist at every strip. Needs Python with NumPy.
# Try --set strips=1000, or --set panels=100. With `derivatives: false`, Parley takes differences instead.
name: flexible_wing
constants:
  strips: 100                # the width of each coupling
  panels: 6                  # skin thicknesses: control points, or as many as strips
shared:
  load: {size: strips, unit: N/m}
  bend: {size: strips, unit: deg, description: the elastic twist}
  lift: {unit: N}
  drag: {unit: N}
  mass: {unit: kg}
define:
  fuel: (52000 + mass)*(exp(3.2*drag/lift) - 1)
minimize: fuel
constraints:
  trim: lift == 9.81*(52000 + mass + fuel/2)
disciplines:
  aerodynamics:
    local:
      twist: {size: 6, start: 5, lower: -5, upper: 15, unit: deg}
    analyses:
      lifting_line:
        command: [python3, wing.py, aerodynamics]
        depends: [exchange.py]
        derivatives: true
        inputs: [twist, bend]
        outputs: [{load: {size: strips}}, lift, drag]
  structures:
    local:
      skin: {size: panels, start: 0.01, lower: 0.0015, upper: 0.04, unit: m}
    analyses:
      beam:
        command: [python3, wing.py, structures]
        depends: [exchange.py]
        derivatives: true
        inputs: [skin, load]
        outputs: [{bend: {size: strips}}, mass, {stress: {size: strips}}]
    constraints:
      strength: stress[i] <= 1 for i in 1..strips
