apiVersion: v1
kind: Service
metadata:
  {{- include "rootset.metadata" (list . "" (dict "app.kubernetes.io/component" "api")) | nindent 2 }}
  {{- with .Values.service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "rootset.selector" . | nindent 4 }}
  ports:
    - {name: http, port: 8080, targetPort: http}
    - {name: grpc, port: 9090, targetPort: grpc}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "rootset.metadata" (list . "-headless" dict) | nindent 2 }}
spec:
  clusterIP: None
  # Nodes must find each other in order to become ready.
  publishNotReadyAddresses: true
  selector:
    {{- include "rootset.selector" . | nindent 4 }}
  ports:
    - {name: http, port: 8080, targetPort: http}
    {{- if include "rootset.clustered" . }}
    - {name: peer, port: 7070, targetPort: peer}
    {{- end }}
