# Each sweep multiplies the error by six, so only Newton's method converges the couplings: a = -(x + 2)/5 and b = -(3*x + 1)/5.
name: divergent_sweeps
shared:
  x: {start: 3}
  b: {lower: -1}
minimize: (a + 1)^2 + 0.01*x
disciplines:
  first: {outputs: {a: 2*b + x}}
  second: {outputs: {b: 3*a + 1}}
