resources: [../../worker]
namePrefix: shaft1-
labels: [{pairs: {app.kubernetes.io/instance: shaft1}, includeSelectors: true}]
configMapGenerator: [{name: model, files: [team.yaml]}]
patches:
  - target: {kind: StatefulSet}
    patch: |-
      - op: replace
        path: /spec/template/spec/volumes/0/secret/secretName
        value: shaft1-certs
