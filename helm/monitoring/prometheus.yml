# For compose.yaml. In Kubernetes the chart's ServiceMonitor and PrometheusRule do this.
global:
  scrape_interval: 5s
  evaluation_interval: 15s

rule_files:
  - alerts.yaml

scrape_configs:
  - job_name: rootset
    metrics_path: /actuator/prometheus
    static_configs:
      - targets: ["rootset:8080"]
