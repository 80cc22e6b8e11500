# One team's worker, alone. Put the team's file and its programs in ./model, and its folder from `parley certs` in ./certs, then:
#   MODEL=aero.yaml OWNER=$(id -u) docker compose up -d
# The worker runs as OWNER, who alone can read the key.
services:
  worker:
    build: {context: ../.., dockerfile: Dockerfile.worker}
    user: "${OWNER:-1000}"
    init: true
    restart: unless-stopped
    environment:
      PARLEY_FILE: /model/${MODEL:-team.yaml}
      PARLEY_CERT: /certs/cert.pem
      PARLEY_KEY: /certs/key.pem
      PARLEY_TOKEN_FILE: /certs/token
      PARLEY_CLIENT_CA: /certs/ca.pem
      PARLEY_CLIENT_NAME: coordinator
    ports: ["${PORT:-5001}:5001"]
    volumes: ["./model:/model:ro", "./certs:/certs:ro", "./state:/state"]
