# Neo4j with the procedures, and a worker.
# NEO4J_PASSWORD comes from the environment or from docker/.env, and has no default.
name: tardis

services:
  neo4j:
    build:
      context: ..
      dockerfile: docker/Dockerfile
      target: neo4j
    restart: unless-stopped
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to 8 characters or more}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      # A procedure learns of its time-out only when the server does.
      NEO4J_db_transaction_monitor_check_interval: 250ms
      # Browser may talk to this server, and to no other host.
      NEO4J_dbms_security_http__static__content__security__policy__header: >-
        default-src 'self'; connect-src 'self' ws://localhost:7687 ws://127.0.0.1:7687;
        img-src 'self' data: blob:; font-src 'self' data:; style-src 'self' 'unsafe-inline';
        worker-src 'self' blob:; object-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - neo4j-data:/data
    healthcheck:
      test: [CMD, wget, --quiet, --spider, "http://localhost:7474"]
      interval: 5s
      timeout: 5s
      retries: 10
      start_period: 60s

  worker:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    restart: unless-stopped
    init: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    environment:
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      TARDIS_NOTIFY_URL: ${TARDIS_NOTIFY_URL:-}
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to 8 characters or more}
    depends_on:
      neo4j:
        condition: service_healthy
    healthcheck:
      test: [CMD, tardis, jobs, list]
      interval: 60s
      timeout: 30s
      retries: 3
      start_period: 15s

volumes:
  neo4j-data:
