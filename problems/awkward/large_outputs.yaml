# Outputs with no start are a million times the default size.
name: large_outputs
shared: {span: {start: 10, lower: 1, upper: 100}}
minimize: weight/1e6 + 400/span
disciplines:
  loads: {outputs: {moment: 2e5*span + 0.1*weight}}
  frame: {outputs: {weight: 1e6 + 4*moment}}
