# A system constraint and a discipline exclude each other.
name: system_against_team
shared: {mass: {start: 5}, area: {start: 1}}
minimize: mass + area^2
constraints: {cap: mass <= 3}
disciplines:
  frame: {constraints: [mass >= 4 + area^2]}
