# 1 is a single node with a local journal; 3 or more form a cluster, which grows and shrinks as docs/operations.md says.
# A single node becomes a cluster, or the reverse, by backup and restore into a new release.
replicaCount: 1

image:
  # Build it from the Dockerfile and push it to a registry of yours.
  repository: localhost/rootset
  # Empty for the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# The image derives the memory for requests, the budget for heaps and the default heap's limit from limits.memory.
# There is no CPU limit: a throttled thread can hold up a pause for the rest of its 100 ms period.
resources:
  requests:
    cpu: "1"
    memory: 2Gi
  limits:
    memory: 2Gi

persistence:
  # To raise it after the install, follow "Grow the volumes" in docs/operations.md.
  size: 10Gi
  # Empty for the cluster's default class.
  storageClass: ""

auth:
  # A Secret with one entry for each token's `key`. If empty, the chart makes one with random tokens and keeps them
  # across upgrades. That needs Helm's `lookup`, so name your own under Argo CD or `helm template`.
  existingSecret: ""
  # `access` is read, write or admin. `heaps` is a list of names, and all heaps if left out.
  tokens:
    - key: admin
      access: admin

tls:
  # A Secret with tls.crt and tls.key. If set, the HTTP and gRPC ports use TLS.
  existingSecret: ""

cluster:
  # A Secret with tls.crt, tls.key and ca.crt for mutual TLS between nodes. The certificate is for both server and
  # client use and names *.FULLNAME-headless.NAMESPACE.svc. Every certificate of that CA is a member, so use a CA for
  # this cluster alone. If empty, the chart makes one, good for ten years, as it does the tokens.
  existingSecret: ""
  # Whether nodes must be on different machines (required) or only should be (preferred).
  antiAffinity: required

# Any setting of docs/settings.md, such as `rootset.limits.body-bytes: 16MB`. They show in the pod's arguments, so put
# secrets in extraEnv.
settings: {}
javaOptions: ""
extraEnv: []

service:
  type: ClusterIP
  annotations: {}

monitoring:
  # These two need the Prometheus Operator. `labels` are what its Prometheus selects by.
  serviceMonitor:
    enabled: false
    interval: 15s
    labels: {}
    # How Prometheus verifies the server, if tls.existingSecret is set.
    tlsConfig: {}
  prometheusRule:
    enabled: false
    labels: {}
  # A ConfigMap for Grafana's dashboard sidecar. One release's serves all.
  dashboard:
    enabled: false
    labels:
      grafana_dashboard: "1"

podSecurityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  fsGroup: 10001
  fsGroupChangePolicy: OnRootMismatch
  seccompProfile:
    type: RuntimeDefault

podAnnotations: {}
nodeSelector: {}
tolerations: []
topologySpreadConstraints: []
priorityClassName: ""
