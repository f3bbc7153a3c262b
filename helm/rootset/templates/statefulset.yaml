{{- include "rootset.checkReplicaCount" . -}}
{{- $clustered := include "rootset.clustered" . -}}
{{- $certificates := dict -}}
{{- with .Values.tls.existingSecret }}{{ $_ := set $certificates "server" . }}{{ end -}}
{{- if $clustered }}{{ $_ := set $certificates "cluster" (include "rootset.clusterSecret" .) }}{{ end -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "rootset.metadata" (list . "" dict) | nindent 2 }}
  annotations:
    rootset/nodes: {{ .Values.replicaCount | quote }}
    ignore-check.kube-linter.io/unset-cpu-requirements: A CPU limit throttles threads, which lengthens pauses.
spec:
  replicas: {{ .Values.replicaCount }}
  serviceName: {{ include "rootset.fullname" . }}-headless
  # No node of a new cluster is ready until all have started.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "rootset.selector" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "rootset.selector" . | nindent 8 }}
      {{- with .Values.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      automountServiceAccountToken: false
      # Kubernetes would add variables such as ROOTSET_PORT, which Spring would take for settings.
      enableServiceLinks: false
      terminationGracePeriodSeconds: 60
      securityContext:
        {{- toYaml .Values.podSecurityContext | nindent 8 }}
      {{- $placement := pick .Values "nodeSelector" "tolerations" "topologySpreadConstraints" "priorityClassName" }}
      {{- range $field, $value := set $placement "imagePullSecrets" .Values.image.pullSecrets }}
      {{- if $value }}
      {{- dict $field $value | toYaml | nindent 6 }}
      {{- end }}
      {{- end }}
      {{- if $clustered }}
      {{- $term := dict "topologyKey" "kubernetes.io/hostname" "labelSelector" (dict "matchLabels" (include "rootset.selector" . | fromYaml)) }}
      affinity:
        podAntiAffinity:
          {{- if eq .Values.cluster.antiAffinity "required" }}
          requiredDuringSchedulingIgnoredDuringExecution:
            {{- list $term | toYaml | nindent 12 }}
          {{- else }}
          preferredDuringSchedulingIgnoredDuringExecution:
            {{- list (dict "weight" 100 "podAffinityTerm" $term) | toYaml | nindent 12 }}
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
            {{- include "rootset.env" . | trim | nindent 12 }}
          ports:
            - {name: http, containerPort: 8080}
            - {name: grpc, containerPort: 9090}
            {{- if $clustered }}
            - {name: peer, containerPort: 7070}
            {{- end }}
          # Recovery takes as long as the data is large: up to 30 minutes are allowed.
          startupProbe:
            {{- include "rootset.probe" (list . "liveness") | nindent 12 }}
            periodSeconds: 5
            failureThreshold: 360
          livenessProbe:
            {{- include "rootset.probe" (list . "liveness") | nindent 12 }}
            periodSeconds: 10
            failureThreshold: 6
          readinessProbe:
            {{- include "rootset.probe" (list . "readiness") | nindent 12 }}
            periodSeconds: 5
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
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
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.persistence.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests:
            storage: {{ .Values.persistence.size }}
