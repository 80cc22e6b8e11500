resources: [../../worker]
namePrefix: shaft2-
labels: [{pairs: {app.kubernetes.io/instance: shaft2}, includeSelectors: true}]
configMapGenerator: [{name: model, files: [team.yaml]}]
patches:
  - target: {kind: StatefulSet}
    patch: |-
      - op: replace
        path: /spec/template/spec/volumes/0/secret/secretName
        value: shaft2-certs
