{{- if not .Values.auth.existingSecret }}
{{- $installed := lookup "v1" "Secret" .Release.Namespace (include "rootset.tokenSecret" .) }}
{{- /* Several entries may share a key, to give one secret different rights on different heaps. */}}
{{- $data := dict }}
{{- range .Values.auth.tokens }}
{{- $_ := set $data .key (dig "data" .key (randAlphaNum 40 | b64enc) $installed) }}
{{- end }}
apiVersion: v1
kind: Secret
metadata:
  {{- include "rootset.metadata" (list . "-tokens" dict) | nindent 2 }}
data:
  {{- toYaml $data | nindent 2 }}
{{- end }}
