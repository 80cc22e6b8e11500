# The bounds are a millionth of the value apart.
name: narrow_box
shared: {p: {start: 1000, lower: 1000, upper: 1000.001}, q: {start: 0}}
minimize: -1000*(p - 1000) + q^2
disciplines:
  a: {constraints: [q >= 500*(p - 1000)]}
