{{- $pod := include "rootset.pod" . -}}
{{- $installed := lookup "apps/v1" "StatefulSet" .Release.Namespace (include "rootset.fullname" .) -}}
{{- include "rootset.checkReplicaCount" (list . $installed) -}}
{{- include "rootset.checkVolumeSize" (list . $installed) -}}
{{- include "rootset.checkRollout" (list . $installed (sha256sum $pod)) -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "rootset.metadata" (list . "" dict) | nindent 2 }}
  annotations:
    rootset/nodes: {{ .Values.replicaCount | quote }}
    rootset/pod-checksum: {{ sha256sum $pod | quote }}
    ignore-check.kube-linter.io/unset-cpu-requirements: A CPU limit throttles threads, which lengthens pauses.
spec:
  replicas: {{ .Values.replicaCount }}
  serviceName: {{ include "rootset.fullname" . }}-headless
  # No node is ready until all of a new cluster have started, or a majority after an outage.
  podManagementPolicy: Parallel
  {{- if include "rootset.clustered" . }}
  # A restarted node takes back the heaps that it led a few seconds after it is ready.
  minReadySeconds: 15
  {{- end }}
  selector:
    matchLabels:
      {{- include "rootset.selector" . | nindent 6 }}
  template:
    {{- $pod | nindent 4 }}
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
