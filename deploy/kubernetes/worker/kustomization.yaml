# One team's worker. An overlay names it, and gives it a ConfigMap `model` with team.yaml and a Secret with its certificates.
resources: [worker.yaml]
