{{/* Each check takes the root context and the installed StatefulSet, which is empty at an install or without `lookup`. */}}

{{/* A single node and a cluster store their data differently, so neither can become the other. */}}
{{- define "rootset.checkReplicaCount" -}}
{{- $wanted := int (index . 0).Values.replicaCount -}}
{{- if eq $wanted 2 -}}
{{- fail "replicaCount is 2, and two nodes stop when either fails. Use 1, or 3 and more." -}}
{{- end -}}
{{- /* Not spec.replicas, which `kubectl scale` may have changed. */ -}}
{{- $current := dig "metadata" "annotations" "rootset/nodes" $wanted (index . 1) | int -}}
{{- if ne (eq $current 1) (eq $wanted 1) -}}
{{- fail (printf "replicaCount cannot go from %d to %d in place, since a single node and a cluster store data differently. Install a new release, and restore backups into it." $current $wanted) -}}
{{- end -}}
{{- end }}

{{/* Kubernetes would refuse the new size too, but only after Helm had applied the rest, and with no advice. */}}
{{- define "rootset.checkVolumeSize" -}}
{{- $root := index . 0 -}}
{{- $wanted := $root.Values.persistence.size -}}
{{- range dig "spec" "volumeClaimTemplates" list (index . 1) -}}
{{- $current := toString .spec.resources.requests.storage -}}
{{- if ne (include "rootset.bytes" $current) (include "rootset.bytes" $wanted) -}}
{{- fail (printf "persistence.size cannot go from %s to %s while the StatefulSet exists. To grow the volumes, raise each claim's request, run `kubectl -n %s delete statefulset %s --cascade=orphan`, which leaves the pods running, and upgrade again. See \"Grow the volumes\" in docs/operations.md." $current $wanted $root.Release.Namespace (include "rootset.fullname" $root)) -}}
{{- end -}}
{{- end -}}
{{- end }}

{{/* The bytes in a quantity. Kubernetes rewrites quantities, 1.5Gi as 1536Mi, so their texts cannot be compared. */}}
{{- define "rootset.bytes" -}}
{{- $number := regexFind "^[0-9.]+" . -}}
{{- $units := dict "m" 1e-3 "" 1 "k" 1e3 "M" 1e6 "G" 1e9 "T" 1e12 "P" 1e15 "Ki" 0x1p10 "Mi" 0x1p20 "Gi" 0x1p30 "Ti" 0x1p40 "Pi" 0x1p50 -}}
{{- mulf $number (get $units (trimPrefix $number .)) | printf "%.0f" -}}
{{- end }}

{{/*
Also takes the checksum of the new pod template. Under Parallel, a rolling update goes down from the highest pod and
waits only for those that it has replaced, so it would stop a ready pod while a lower one is down. Pods that are down at
the top are replaced first, which is safe, and is how a bad upgrade is mended.
*/}}
{{- define "rootset.checkRollout" -}}
{{- $root := index . 0 -}}
{{- $installed := index . 1 -}}
{{- $replicas := dig "spec" "replicas" 0 $installed | int -}}
{{- $restarts := ne (dig "metadata" "annotations" "rootset/pod-checksum" "" $installed) (index . 2) -}}
{{- $rolling := ne (dig "spec" "updateStrategy" "type" "" $installed) "OnDelete" -}}
{{- $degraded := lt (dig "status" "readyReplicas" 0 $installed | int) $replicas -}}
{{- if and (include "rootset.clustered" $root) $restarts $rolling $degraded -}}
{{- $down := "" -}}
{{- range $ordinal := until (min $replicas $root.Values.replicaCount | int) -}}
{{- $name := printf "%s-%d" (include "rootset.fullname" $root) $ordinal -}}
{{- $ready := false -}}
{{- range dig "status" "conditions" list (lookup "v1" "Pod" $root.Release.Namespace $name) -}}
{{- if and (eq .type "Ready") (eq .status "True") }}{{ $ready = true }}{{ end -}}
{{- end -}}
{{- if not $ready -}}
{{- $down = $name -}}
{{- else if $down -}}
{{- fail (printf "This upgrade would stop %s while %s is not ready, and heaps on both would lose their majority. Wait for that pod, or replace the pods by hand: see \"Upgrade\" in docs/operations.md." $name $down) -}}
{{- end -}}
{{- end -}}
{{- end -}}
{{- end }}
