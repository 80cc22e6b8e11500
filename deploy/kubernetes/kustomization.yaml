# The speed reducer: a coordinator and three workers. docs/deployment.md makes the images and the Secrets.
resources: [coordinator, teams/gears, teams/shaft1, teams/shaft2]
configMapGenerator:
  - name: workers
    literals:
      - PARLEY_WORKER=gears=https://gears-worker:5001 shaft1=https://shaft1-worker:5001 shaft2=https://shaft2-worker:5001
      - PARLEY_WORKER_TOKEN_FILE=gears=/certs/gears.token shaft1=/certs/shaft1.token shaft2=/certs/shaft2.token
