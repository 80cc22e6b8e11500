disciplines:
  a:
    local: {x: {start: 2}}
    analyses: {code: {command: [runs-text.sh, --solver=./solver], inputs: [x], outputs: {f: {after: F}}}}
    minimize: f
