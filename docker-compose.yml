# The speed reducer across three teams: `docker compose up` prints its optimum. `certs` makes the certificates and tokens, each
# party's in a volume of its own. A worker sees only that volume, its state and its team's file, and admits only the coordinator.
x-identity: &identity
  PARLEY_CERT: /certs/cert.pem
  PARLEY_KEY: /certs/key.pem
  PARLEY_TOKEN_FILE: /certs/token

x-worker-settings: &worker-settings
  <<: *identity
  PARLEY_LISTEN: https://0.0.0.0:5001
  PARLEY_STATE: /state
  PARLEY_CLIENT_CA: /certs/ca.pem
  PARLEY_CLIENT_NAME: coordinator

x-worker: &worker
  build: {context: ., dockerfile: Dockerfile.worker}
  init: true
  restart: unless-stopped
  depends_on: {certs: {condition: service_completed_successfully}}
  healthcheck: {test: [CMD, /app/Parley.DisciplineWorker, --health], interval: 5s, timeout: 10s, retries: 12}

services:
  certs:
    build: {context: ., dockerfile: Dockerfile.coordinator, target: client}
    command: [certs, --out, /certs, --worker, gears, --worker, shaft1, --worker, shaft2]
    volumes:
      - authority-certs:/certs/authority
      - coordinator-certs:/certs/coordinator
      - client-certs:/certs/client
      - gears-certs:/certs/gears
      - shaft1-certs:/certs/shaft1
      - shaft2-certs:/certs/shaft2

  gears:
    <<: *worker
    environment: {<<: *worker-settings, PARLEY_FILE: /model/gears.yaml}
    volumes: ["./examples/speed-reducer/gears.yaml:/model/gears.yaml:ro", "gears-certs:/certs:ro", "gears-state:/state"]

  shaft1:
    <<: *worker
    environment: {<<: *worker-settings, PARLEY_FILE: /model/shaft1.yaml}
    volumes: ["./examples/speed-reducer/shaft1.yaml:/model/shaft1.yaml:ro", "shaft1-certs:/certs:ro", "shaft1-state:/state"]

  shaft2:
    <<: *worker
    environment: {<<: *worker-settings, PARLEY_FILE: /model/shaft2.yaml}
    volumes: ["./examples/speed-reducer/shaft2.yaml:/model/shaft2.yaml:ro", "shaft2-certs:/certs:ro", "shaft2-state:/state"]

  coordinator:
    build: {context: ., dockerfile: Dockerfile.coordinator}
    restart: unless-stopped
    environment:
      <<: *identity
      PARLEY_LISTEN: https://0.0.0.0:5000
      PARLEY_DATA: /data
      PARLEY_CA: /certs/ca.pem
      PARLEY_WORKER: gears=https://gears:5001 shaft1=https://shaft1:5001 shaft2=https://shaft2:5001
      PARLEY_WORKER_TOKEN_FILE: gears=/certs/gears.token shaft1=/certs/shaft1.token shaft2=/certs/shaft2.token
    ports: ["127.0.0.1:5000:5000"]
    volumes: ["coordinator-certs:/certs:ro", "coordinator-data:/data"]
    depends_on: {certs: {condition: service_completed_successfully}}
    healthcheck: {test: [CMD, /app/Parley.Coordinator, --health], interval: 5s, timeout: 10s, retries: 12}

  client:
    build: {context: ., dockerfile: Dockerfile.coordinator, target: client}
    command: [solve, /model/study.yaml]
    environment:
      PARLEY_COORDINATOR: https://coordinator:5000
      PARLEY_CA: /certs/ca.pem
      PARLEY_TOKEN_FILE: /certs/token
    volumes: ["./examples/speed-reducer/study.yaml:/model/study.yaml:ro", "client-certs:/certs:ro"]
    depends_on:
      coordinator: {condition: service_healthy}
      gears: {condition: service_healthy}
      shaft1: {condition: service_healthy}
      shaft2: {condition: service_healthy}

volumes:
  authority-certs:
  coordinator-certs:
  client-certs:
  gears-certs:
  shaft1-certs:
  shaft2-certs:
  coordinator-data:
  gears-state:
  shaft1-state:
  shaft2-state:
