# yaml-language-server: $schema=parley.schema.json
discipline: structures
shared: [span, area, payload]

local:
  spar: {start: 20, lower: 2, upper: 200, unit: cm^2}

define:
  depth: 0.12*area/span

outputs:
  weight: 45*area + 3*spar*span

constraints:
  stress: 4*payload*span/8/depth/(100*spar) <= 300      # MPa
