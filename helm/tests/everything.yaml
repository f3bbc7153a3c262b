# Values that turn on every part of the chart.
replicaCount: 3
image:
  repository: registry.example/rootset
  pullSecrets: [{name: registry}]
persistence:
  storageClass: fast
auth:
  tokens:
    - {key: admin, access: admin}
    - {key: shop, access: write, heaps: [carts, orders]}
tls:
  existingSecret: public-certificate
cluster:
  antiAffinity: preferred
settings:
  rootset.limits.visited-objects: 20000000
  rootset.limits.body-bytes: 16MB
javaOptions: -Xmx384m
extraEnv: [{name: TZ, value: UTC}]
service:
  annotations: {example.com/owner: shop}
monitoring:
  serviceMonitor:
    enabled: true
    labels: {release: prometheus}
    tlsConfig: {serverName: rootset.example}
  prometheusRule: {enabled: true}
  dashboard: {enabled: true}
podAnnotations: {example.com/owner: shop}
nodeSelector: {disk: ssd}
tolerations: [{key: storage, operator: Exists}]
topologySpreadConstraints: [{maxSkew: 1, topologyKey: topology.kubernetes.io/zone, whenUnsatisfiable: ScheduleAnyway}]
priorityClassName: storage
