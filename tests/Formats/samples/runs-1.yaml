disciplines:
  a:
    local: {x: {start: 2}}
    analyses: {code: {command: [runs-1.sh], inputs: [x], outputs: {f: {after: F}}}}
    minimize: f
