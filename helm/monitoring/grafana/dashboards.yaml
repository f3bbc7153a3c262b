apiVersion: 1
providers:
  - name: rootset
    type: file
    options:
      path: /etc/grafana/dashboards
