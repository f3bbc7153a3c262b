# docs/operations.md says what to do about each. Every selector begins with job="rootset", which the chart replaces
# with the job and namespace of its release.
groups:
  - name: rootset
    rules:
      - alert: RootsetDown
        expr: up{job="rootset"} == 0 or absent(up{job="rootset"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: '{{ or $labels.instance "Rootset" }} cannot be scraped.'

      - alert: RootsetLongPauses
        expr: histogram_quantile(0.99, sum without (phase) (rate(rootset_gc_pause_seconds_bucket{job="rootset"}[5m]))) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: More than 1% of the pauses of heap {{ $labels.heap }} ({{ $labels.collector }}) last over 10 ms.

      - alert: RootsetStalls
        expr: rate(rootset_gc_stall_seconds_sum{job="rootset"}[5m]) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Requests to heap {{ $labels.heap }} wait for the collector for {{ $value | humanizeDuration }} of each second.

      # These stalls last as long as a cycle, so they hurt while their total is still too small for the alert above.
      - alert: RootsetMemoryStalls
        expr: rate(rootset_gc_stall_cause_seconds_sum{job="rootset", cause="memory"}[5m]) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Writes to heap {{ $labels.heap }} wait at its limit for {{ $value | humanizeDuration }} of each second.

      # Old garbage counts as live until a full cycle, so only the lowest point of the sawtooth says how full a heap is.
      # A cache is meant to be nearly full, and makes its own room.
      - alert: RootsetHeapNearlyFull
        expr: |
          min_over_time(rootset_heap_live_bytes{job="rootset"}[5m]) / rootset_heap_max_bytes{job="rootset"} > 0.85
          unless rootset_heap_evictable_roots{job="rootset"} > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Live data fills {{ $value | humanizePercentage }} of heap {{ $labels.heap }}.

      # Each sweep leaves free cells, so only those that stay unfilled count.
      - alert: RootsetHeapFragmented
        expr: >-
          (rootset_heap_page_bytes{job="rootset"} - rootset_heap_used_bytes{job="rootset"})
          / rootset_heap_max_bytes{job="rootset"} > 0.3
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Free cells between the objects of heap {{ $labels.heap }} take {{ $value | humanizePercentage }} of its limit.

      # A cache evicts by design, so only one that turns over within 5 minutes counts. Evictions are counted on the node
      # that led, and roots on every replica.
      - alert: RootsetCacheThrashing
        expr: >-
          sum by (job, namespace, heap) (rate(rootset_heap_evicted_roots_total{job="rootset"}[5m]))
          > max by (job, namespace, heap) (rootset_heap_evictable_roots{job="rootset"}) / 300
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Heap {{ $labels.heap }} evicts {{ $value | humanize }} roots a second, and keeps one for under 5 minutes on average.

      # A busy feed is seldom empty, so only a backlog that never falls, or whose lowest point keeps rising, counts.
      - alert: RootsetEventsUnacknowledged
        expr: >-
          max by (job, namespace, heap) (
            rootset_heap_pending_events{job="rootset"} > 0 and (
              resets(rootset_heap_pending_events{job="rootset"}[15m]) == 0
              or min_over_time(rootset_heap_pending_events{job="rootset"}[15m])
                > min_over_time(rootset_heap_pending_events{job="rootset"}[15m] offset 30m) + 100))
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: 'Finalizer events of heap {{ $labels.heap }} are not being acknowledged: {{ $value | humanize }} wait.'

      # A disk that fails by turns is failing, so a good scrape in between does not end the alert.
      - alert: RootsetJournalFailing
        expr: max_over_time(rootset_journal_failing{job="rootset"}[2m]) == 1
        labels: {severity: critical}
        annotations:
          summary: Heap {{ $labels.heap }} cannot write its journal and refuses writes.

      # Connections and memory usually run out before rootset.limits.watchers does, so refusals are what to alert on.
      - alert: RootsetWatchesRefused
        expr: >-
          sum by (job, namespace, instance) (
            rate(http_server_requests_seconds_count{job="rootset", uri=~".*[?]watch", status="503"}[5m])
            or rate(grpc_server_seconds_count{job="rootset", rpc_service="rootset.v1.Rootset", rpc_method="Watch", grpc_status_code="UNAVAILABLE"}[5m])
          ) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} refuses {{ $value | humanize }} watches a second.'

      # A call that its client gives up on counts as UNKNOWN. That is how streams and long polls usually end, so they
      # are left out.
      - alert: RootsetGrpcErrors
        expr: >-
          sum by (job, namespace, instance) (rate(grpc_server_seconds_count{job="rootset", rpc_service="rootset.v1.Rootset",
            rpc_type="UNARY", rpc_method!~"Collect|ListFinalized|ClaimFinalized", grpc_status_code=~"INTERNAL|UNAVAILABLE|UNKNOWN"}[5m]))
          / sum by (job, namespace, instance) (rate(grpc_server_seconds_count{job="rootset", rpc_service="rootset.v1.Rootset",
            rpc_type="UNARY", rpc_method!~"Collect|ListFinalized|ClaimFinalized"}[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: '{{ $value | humanizePercentage }} of the gRPC calls to {{ $labels.instance }} fail or time out.'

  - name: rootset-cluster
    rules:
      # Nodes that are all down report nothing. Every branch gives the same labels, so a change of cause keeps the timer.
      - alert: RootsetHeapUnserved
        expr: >-
          max by (job, namespace) (rootset_cluster_unserved_heaps{job="rootset"}) > 0
          or max by (job, namespace) (up{job="rootset"}) == 0
          or absent(up{job="rootset"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: At least one heap is not being served, or no node can be scraped.

      # Damage is often found at start, before the first scrape, and then the counter is never seen to rise.
      - alert: RootsetReplicaRepaired
        expr: >-
          increase(rootset_cluster_repairs_total{job="rootset"}[1h]) > 0
          or (rootset_cluster_repairs_total{job="rootset"} > 0 and process_uptime_seconds{job="rootset"} < 3600)
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.instance }} has rebuilt a damaged replica. Suspect its disk.'

      - alert: RootsetNoLeader
        expr: max by (job, namespace, heap) (rootset_cluster_has_leader{job="rootset"}) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Heap {{ $labels.heap }} has no leader and answers 503.

      - alert: RootsetPeerUnreachable
        expr: min by (job, namespace, peer) (rootset_cluster_peer_up{job="rootset"}) == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: At least one node cannot reach {{ $labels.peer }}.

      - alert: RootsetLeaderUnstable
        expr: max by (job, namespace, heap) (increase(rootset_cluster_leader_changes_total{job="rootset"}[15m])) > 5
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The leader of heap {{ $labels.heap }} has changed more than five times in 15 minutes.

      - alert: RootsetReplicaLagging
        expr: max by (job, namespace, heap) (rootset_cluster_lag_entries{job="rootset"}) > 10000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A replica of heap {{ $labels.heap }} is {{ $value | humanize }} entries behind.
