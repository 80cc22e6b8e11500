resources: [../../worker]
namePrefix: gears-
labels: [{pairs: {app.kubernetes.io/instance: gears}, includeSelectors: true}]
configMapGenerator: [{name: model, files: [team.yaml]}]
patches:
  - target: {kind: StatefulSet}
    patch: |-
      - op: replace
        path: /spec/template/spec/volumes/0/secret/secretName
        value: gears-certs
