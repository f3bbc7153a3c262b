{{- if include "rootset.clustered" . }}
# Each pod reads this when it starts. Running nodes learn of new members from the catalog.
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "rootset.metadata" (list . "-peers" dict) | nindent 2 }}
data:
  peers: {{ include "rootset.peers" . | quote }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "rootset.metadata" (list . "" dict) | nindent 2 }}
spec:
  # However many nodes there are, a heap is on three and needs two of them.
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "rootset.selector" . | nindent 6 }}
{{- if not .Values.cluster.existingSecret }}
---
apiVersion: v1
kind: Secret
type: kubernetes.io/tls
metadata:
  {{- include "rootset.metadata" (list . "-cluster" dict) | nindent 2 }}
data:
  {{- with (lookup "v1" "Secret" .Release.Namespace (include "rootset.clusterSecret" .)).data }}
  {{- toYaml . | nindent 2 }}
  {{- else }}
  {{- /* The CA's key is thrown away, so it can never admit anyone else. */}}
  {{- $ca := genCA "Rootset cluster CA" 3650 }}
  {{- $nodes := genSignedCert "Rootset node" nil (list (printf "*.%s" (include "rootset.peerDomain" .))) 3650 $ca }}
  ca.crt: {{ b64enc $ca.Cert }}
  tls.crt: {{ b64enc $nodes.Cert }}
  tls.key: {{ b64enc $nodes.Key }}
  {{- end }}
{{- end }}
{{- end }}
