# Rootset, Prometheus and Grafana on this machine's loopback address:
#
#   export ROOTSET_TOKEN=$(openssl rand -hex 24)
#   docker compose up --build
#
# Console http://localhost:8080, gRPC localhost:9090, dashboard http://localhost:3000, Prometheus http://localhost:9091.
name: rootset

services:
  rootset:
    image: ${ROOTSET_IMAGE:-localhost/rootset}
    build: .
    environment:
      ROOTSET_TOKENS_0_SECRET: ${ROOTSET_TOKEN:?set ROOTSET_TOKEN to a secret of your choice}
      ROOTSET_TOKENS_0_ACCESS: admin
    ports:
      - 127.0.0.1:${HTTP_PORT:-8080}:8080
      - 127.0.0.1:${GRPC_PORT:-9090}:9090
    volumes:
      - data:/data
    mem_limit: 2g
    read_only: true
    tmpfs:
      - /tmp:mode=1777,exec
    cap_drop: [ALL]
    security_opt: [no-new-privileges]
    stop_grace_period: 1m
    restart: unless-stopped

  prometheus:
    image: ${PROMETHEUS_IMAGE:-docker.io/prom/prometheus:v3.5.0}
    ports:
      - 127.0.0.1:${PROMETHEUS_PORT:-9091}:9090
    volumes:
      - ./helm/monitoring/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./helm/rootset/files/alerts.yaml:/etc/prometheus/alerts.yaml:ro
      - metrics:/prometheus
    restart: unless-stopped

  grafana:
    image: docker.io/grafana/grafana:12.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_ANONYMOUS_ORG_ROLE: Viewer
      GF_SECURITY_ADMIN_PASSWORD: ${ROOTSET_TOKEN}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/rootset.json
    ports:
      - 127.0.0.1:${GRAFANA_PORT:-3000}:3000
    volumes:
      - ./helm/monitoring/grafana/datasource.yaml:/etc/grafana/provisioning/datasources/prometheus.yaml:ro
      - ./helm/monitoring/grafana/dashboards.yaml:/etc/grafana/provisioning/dashboards/rootset.yaml:ro
      - ./helm/rootset/files/dashboard.json:/etc/grafana/dashboards/rootset.json:ro
    depends_on: [prometheus]
    restart: unless-stopped

volumes:
  data:
  metrics:
