discipline: aerodynamics
shared: {thickness: , area: , span: m, weight: N, load: N, drag: N}
constants:
  pressure: 1800             # dynamic, at cruise, in Pa
  rest: 11000                # the weight of all but the wing, in N
define:
  lift: rest + weight
  cl: lift/(pressure*area)
  reynolds: 3.6e6*area/span
analyses:
  section:
    # Debian's XFOIL needs a display even when nobody looks at it.
    command: [xvfb-run, -a, xfoil]
    inputs: [thickness, cl, reynolds]
    stdin: xfoil.tpl
    outputs:
      # The polar has a row only if the boundary layer converged.
      cd: {file: polar.txt, after: CDp, row: 2, column: 3}
    timeout: 60
outputs:
  drag: pressure*area*(cd + cl^2*area/(0.85*pi*span^2))
  load: 5.7*lift
