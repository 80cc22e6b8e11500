# yaml-language-server: $schema=parley.schema.json
discipline: aerodynamics
shared: [span, area, weight, payload]     # all that this team reads from outside

local:                                    # what it chooses alone
  speed: {start: 50, lower: 45, upper: 90, unit: m/s}

define:
  pressure: 0.5*1.2*speed^2
  lift: payload + weight

outputs:                                  # what it computes for the others
  drag: pressure*(0.1 + 0.009*area) + lift^2/(pi*0.9*pressure*span^2)

constraints:
  landing: lift <= 750*area
