{{- with .Values.monitoring.serviceMonitor }}
{{- if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "rootset.metadata" (list $ "" .labels) | nindent 2 }}
spec:
  selector:
    matchLabels:
      {{- include "rootset.selector" $ | nindent 6 }}
      app.kubernetes.io/component: api
  endpoints:
    - port: http
      path: /actuator/prometheus
      interval: {{ .interval }}
      {{- if $.Values.tls.existingSecret }}
      scheme: https
      tlsConfig:
        {{- toYaml .tlsConfig | nindent 8 }}
      {{- end }}
      # A pod keeps its name across restarts but not its address, and two namespaces may have pods of one name.
      relabelings:
        - sourceLabels: [__meta_kubernetes_pod_name, __meta_kubernetes_namespace]
          separator: .
          targetLabel: instance
{{- end }}
{{- end }}
{{- with .Values.monitoring.prometheusRule }}
{{- if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "rootset.metadata" (list $ "" .labels) | nindent 2 }}
spec:
  {{- /* Each release's rules watch that release alone. */}}
  {{- $release := printf "job=%q, namespace=%q" (include "rootset.fullname" $) $.Release.Namespace }}
  {{- $.Files.Get "files/alerts.yaml" | replace `job="rootset"` $release | fromYaml | toYaml | nindent 2 }}
{{- end }}
{{- end }}
{{- with .Values.monitoring.dashboard }}
{{- if .enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "rootset.metadata" (list $ "-dashboard" .labels) | nindent 2 }}
data:
  rootset.json: |
    {{- $.Files.Get "files/dashboard.json" | trim | nindent 4 }}
{{- end }}
{{- end }}
