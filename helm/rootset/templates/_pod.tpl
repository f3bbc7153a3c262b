{{/* The pod template. It must not depend on the size of a cluster, or a change of size would restart every pod. */}}
{{- define "rootset.pod" -}}
{{- $clustered := include "rootset.clustered" . -}}
{{- $certificates := dict -}}
{{- with .Values.tls.existingSecret }}{{ $_ := set $certificates "server" . }}{{ end -}}
{{- if $clustered }}{{ $_ := set $certificates "cluster" (include "rootset.clusterSecret" .) }}{{ end -}}
metadata:
  labels:
    {{- include "rootset.selector" . | nindent 4 }}
  {{- with .Values.podAnnotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  automountServiceAccountToken: false
  # Kubernetes would add variables such as ROOTSET_PORT, which Spring would take for settings.
  enableServiceLinks: false
  terminationGracePeriodSeconds: 60
  securityContext:
    {{- toYaml .Values.podSecurityContext | nindent 4 }}
  {{- $placement := pick .Values "nodeSelector" "tolerations" "topologySpreadConstraints" "priorityClassName" }}
  {{- range $field, $value := set $placement "imagePullSecrets" .Values.image.pullSecrets }}
  {{- if $value }}
  {{- dict $field $value | toYaml | nindent 2 }}
  {{- end }}
  {{- end }}
  {{- if $clustered }}
  {{- $term := dict "topologyKey" "kubernetes.io/hostname" "labelSelector" (dict "matchLabels" (include "rootset.selector" . | fromYaml)) }}
  affinity:
    podAntiAffinity:
      {{- if eq .Values.cluster.antiAffinity "required" }}
      requiredDuringSchedulingIgnoredDuringExecution:
        {{- list $term | toYaml | nindent 8 }}
      {{- else }}
      preferredDuringSchedulingIgnoredDuringExecution:
        {{- list (dict "weight" 100 "podAffinityTerm" $term) | toYaml | nindent 8 }}
      {{- end }}
  {{- end }}
  containers:
    - name: rootset
      image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
      imagePullPolicy: {{ .Values.image.pullPolicy }}
      {{- with mergeOverwrite (include "rootset.settings" . | fromYaml) .Values.settings }}
      args:
        {{- range $name, $value := . }}
        {{- /* toJson, since a large number would otherwise print as 1e+07. */}}
        - {{ printf "--%s=%s" $name (kindIs "string" $value | ternary $value (toJson $value)) | quote }}
        {{- end }}
      {{- end }}
      env:
        {{- include "rootset.env" . | trim | nindent 8 }}
      ports:
        - {name: http, containerPort: 8080}
        - {name: grpc, containerPort: 9090}
        {{- if $clustered }}
        - {name: peer, containerPort: 7070}
        {{- end }}
      {{- if $clustered }}
      # Services go on sending requests to a stopping pod until every proxy has heard of it. The hook runs a command,
      # since Kubernetes 1.29 has the `sleep` action only behind a feature gate.
      lifecycle:
        preStop:
          exec:
            command: [sleep, "5"]
      {{- end }}
      # Recovery takes as long as the data is large: up to 30 minutes are allowed.
      startupProbe:
        {{- include "rootset.probe" (list . "liveness") | nindent 8 }}
        periodSeconds: 5
        failureThreshold: 360
      livenessProbe:
        {{- include "rootset.probe" (list . "liveness") | nindent 8 }}
        periodSeconds: 10
        failureThreshold: 6
      readinessProbe:
        {{- include "rootset.probe" (list . "readiness") | nindent 8 }}
        periodSeconds: 5
      resources:
        {{- toYaml .Values.resources | nindent 8 }}
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities:
          drop: [ALL]
      volumeMounts:
        - {name: data, mountPath: /data}
        - {name: tmp, mountPath: /tmp}
        {{- range $name, $secret := $certificates }}
        - {name: {{ $name }}, mountPath: /etc/rootset/{{ $name }}, readOnly: true}
        {{- end }}
  volumes:
    - name: tmp
      emptyDir: {}
    {{- range $name, $secret := $certificates }}
    - name: {{ $name }}
      secret:
        secretName: {{ $secret }}
    {{- end }}
{{- end }}
