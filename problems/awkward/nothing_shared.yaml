# The disciplines have nothing in common.
name: nothing_shared
disciplines:
  a: {local: {u: {start: 3}}, minimize: (u - 1)^2 + 1}
  b: {local: {u: {lower: 2}}, minimize: u}
