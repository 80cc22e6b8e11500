# The coordinator. An overlay gives it a ConfigMap `workers`, which becomes its environment.
resources: [coordinator.yaml]
