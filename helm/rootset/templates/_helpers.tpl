{{/* At most 52 characters: a StatefulSet's name and its 11-character revision suffix must fit a label. */}}
{{- define "rootset.fullname" -}}
{{- $name := contains .Chart.Name .Release.Name | ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) -}}
{{- $name | replace "." "-" | trunc 52 | trimSuffix "-" -}}
{{- end }}

{{- define "rootset.selector" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* Takes the root context, a suffix for the name, and more labels. */}}
{{- define "rootset.metadata" -}}
{{- $root := index . 0 -}}
name: {{ include "rootset.fullname" $root }}{{ index . 1 }}
namespace: {{ $root.Release.Namespace | quote }}
labels:
  {{- include "rootset.selector" $root | nindent 2 }}
  app.kubernetes.io/version: {{ $root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ $root.Release.Service }}
  helm.sh/chart: {{ $root.Chart.Name }}-{{ $root.Chart.Version | replace "+" "_" }}
  {{- with index . 2 }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end }}

{{- define "rootset.clustered" -}}
{{- if gt (int .Values.replicaCount) 1 }}true{{ end -}}
{{- end }}

{{- define "rootset.tokenSecret" -}}
{{- .Values.auth.existingSecret | default (printf "%s-tokens" (include "rootset.fullname" .)) -}}
{{- end }}

{{- define "rootset.clusterSecret" -}}
{{- .Values.cluster.existingSecret | default (printf "%s-cluster" (include "rootset.fullname" .)) -}}
{{- end }}

{{- define "rootset.peerDomain" -}}
{{ include "rootset.fullname" . }}-headless.{{ .Release.Namespace }}.svc
{{- end }}

{{- define "rootset.peers" -}}
{{- range $ordinal := until (int .Values.replicaCount) -}}
{{- $pod := printf "%s-%d" (include "rootset.fullname" $) $ordinal -}}
{{ if $ordinal }},{{ end }}{{ $pod }}={{ $pod }}.{{ include "rootset.peerDomain" $ }}:7070
{{- end -}}
{{- end }}

{{/* The environment of the server. */}}
{{- define "rootset.env" -}}
{{- range $index, $token := .Values.auth.tokens }}
- name: ROOTSET_TOKENS_{{ $index }}_SECRET
  valueFrom:
    secretKeyRef:
      name: {{ include "rootset.tokenSecret" $ }}
      key: {{ $token.key | quote }}
- name: ROOTSET_TOKENS_{{ $index }}_ACCESS
  value: {{ $token.access }}
{{- with $token.heaps }}
- name: ROOTSET_TOKENS_{{ $index }}_HEAPS
  value: {{ join "," . | quote }}
{{- end }}
{{- end }}
{{- if include "rootset.clustered" . }}
- name: ROOTSET_CLUSTER_NODE
  valueFrom:
    fieldRef:
      fieldPath: metadata.name
- name: ROOTSET_CLUSTER_PEERS
  valueFrom:
    configMapKeyRef:
      name: {{ include "rootset.fullname" . }}-peers
      key: peers
{{- end }}
{{- with .Values.javaOptions }}
- name: JAVA_OPTS
  value: {{ quote . }}
{{- end }}
{{- with .Values.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end }}

{{/* The chart's own settings. Those of .Values.settings replace them. */}}
{{- define "rootset.settings" -}}
{{- if .Values.tls.existingSecret }}
server.ssl.bundle: server
spring.grpc.server.ssl.bundle: server
spring.ssl.bundle.pem.server.keystore.certificate: file:/etc/rootset/server/tls.crt
spring.ssl.bundle.pem.server.keystore.private-key: file:/etc/rootset/server/tls.key
{{- end }}
{{- if include "rootset.clustered" . }}
rootset.cluster.address: 0.0.0.0
rootset.cluster.ssl-bundle: cluster
spring.ssl.bundle.pem.cluster.keystore.certificate: file:/etc/rootset/cluster/tls.crt
spring.ssl.bundle.pem.cluster.keystore.private-key: file:/etc/rootset/cluster/tls.key
spring.ssl.bundle.pem.cluster.truststore.certificate: file:/etc/rootset/cluster/ca.crt
{{- end }}
{{- end }}

{{/* Takes the root context and a health group. */}}
{{- define "rootset.probe" -}}
httpGet:
  path: /actuator/health/{{ index . 1 }}
  port: http
  scheme: {{ if (index . 0).Values.tls.existingSecret }}HTTPS{{ else }}HTTP{{ end }}
timeoutSeconds: 5
{{- end }}
