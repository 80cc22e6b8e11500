# The speed reducer across three teams: `docker compose up` prints its optimum. Each worker sees only its own team's file.
# Calls are neither encrypted nor authenticated, so the coordinator is published on this machine only.
x-worker: &worker
  build: {context: ., dockerfile: Dockerfile.worker}
  healthcheck: {test: [CMD, bash, -c, ": </dev/tcp/127.0.0.1/5001"], interval: 2s, retries: 30}

services:
  gears:
    <<: *worker
    command: [/model/gears.yaml, --listen, "http://0.0.0.0:5001", --insecure, --state, /state]
    volumes: ["./examples/speed-reducer/gears.yaml:/model/gears.yaml:ro", "gears:/state"]

  shaft1:
    <<: *worker
    command: [/model/shaft1.yaml, --listen, "http://0.0.0.0:5001", --insecure, --state, /state]
    volumes: ["./examples/speed-reducer/shaft1.yaml:/model/shaft1.yaml:ro", "shaft1:/state"]

  shaft2:
    <<: *worker
    command: [/model/shaft2.yaml, --listen, "http://0.0.0.0:5001", --insecure, --state, /state]
    volumes: ["./examples/speed-reducer/shaft2.yaml:/model/shaft2.yaml:ro", "shaft2:/state"]

  coordinator:
    build: {context: ., dockerfile: Dockerfile.coordinator}
    command:
      - --listen=http://0.0.0.0:5000
      - --insecure
      - --data=/data
      - --worker=gears=http://gears:5001
      - --worker=shaft1=http://shaft1:5001
      - --worker=shaft2=http://shaft2:5001
    ports: ["127.0.0.1:5000:5000"]
    volumes: ["coordinator:/data"]
    healthcheck: {test: [CMD, bash, -c, ": </dev/tcp/127.0.0.1/5000"], interval: 2s, retries: 30}

  client:
    build: {context: ., dockerfile: Dockerfile.coordinator, target: client}
    command: [solve, /model/study.yaml, --coordinator, "http://coordinator:5000"]
    volumes: ["./examples/speed-reducer/study.yaml:/model/study.yaml:ro"]
    depends_on:
      coordinator: {condition: service_healthy}
      gears: {condition: service_healthy}
      shaft1: {condition: service_healthy}
      shaft2: {condition: service_healthy}

volumes: {coordinator: {}, gears: {}, shaft1: {}, shaft2: {}}
