# published/coupled_qp.yaml with its two analyses written as outputs.
name: coupled_qp
shared:
  s: {start: 1}
minimize: 0.5*(a1^2 + 10*a2^2)
disciplines:
  d1:
    local: {l1: {start: 0}}
    outputs: {a1: (l1 - a2)/2}
    constraints: {limit: s + l1 <= 1}
  d2:
    local: {l2: {start: 0}}
    outputs: {a2: (l2 - a1)/2}
    constraints: {limit: l2 - s <= -2}
