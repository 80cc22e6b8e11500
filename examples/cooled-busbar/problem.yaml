# The cheapest water-cooled copper busbar that stays below 65 °C. Three teams exchange four fields along it. Needs Python with NumPy.
# Hot copper resists more and so grows hotter, and the water warms on its way.
name: cooled_busbar
constants:
  cells: 200                 # the width of each coupling
shared:
  area: {size: 5, start: 600, lower: 100, upper: 3000, unit: mm2, description: control points of the cross-section}
  flow: {start: 0.05, lower: 0.005, upper: 0.5, unit: kg/s}
  heat: {size: cells, unit: W/m}
  temperature: {size: cells, start: 300, lower: 250, upper: 338.15, unit: K}
  flux: {size: cells, unit: W/m, description: from the bar into the water}
  water: {size: cells, start: 300, unit: K}
  loss: {unit: W}
  pumping: {unit: W}
minimize: 0.1*(loss + pumping)
disciplines:
  electrics:
    analyses:
      joule:
        command: [python3, busbar.py, electrics, resident]
        depends: [../flexible-wing/exchange.py]
        resident: true
        derivatives: true
        inputs: [area, temperature]
        outputs: [{heat: {size: cells}}, loss, copper]
    minimize: 9*copper
  thermal:
    local:
      fins: {size: 4, start: 1, lower: 0.2, upper: 6, description: control points of the wetted perimeter's factor}
    analyses:
      conduction:
        command: [python3, busbar.py, thermal, resident]
        depends: [../flexible-wing/exchange.py]
        resident: true
        derivatives: true
        inputs: [area, fins, flow, heat, water]
        outputs: [{temperature: {size: cells}}, {flux: {size: cells}}, machining]
    minimize: machining
  cooling:
    analyses:
      channel:
        command: [python3, busbar.py, cooling, resident]
        depends: [../flexible-wing/exchange.py]
        resident: true
        derivatives: true
        inputs: [flow, flux]
        outputs: [{water: {size: cells}}, pumping]
    constraints:
      outlet: water[cells] <= 323.15
