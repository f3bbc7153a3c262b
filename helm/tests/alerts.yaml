# For `promtool test rules`. Each alert has a case where it fires, beside a near one where it must not.
rule_files: [../rootset/files/alerts.yaml]
evaluation_interval: 1m

tests:
  - name: a node that stays down, not one that restarts
    interval: 1m
    input_series:
      - {series: 'up{job="rootset", instance="dead"}', values: 1 0x10}
      - {series: 'up{job="rootset", instance="restarted"}', values: 1 1 1 1 0x3 1x3}
      - {series: 'up{job="other", instance="stranger"}', values: 0x11}
    alert_rule_test:
      - {alertname: RootsetDown, eval_time: 5m, exp_alerts: []}
      - alertname: RootsetDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, job: rootset, instance: dead}
            exp_annotations: {summary: dead cannot be scraped.}

  - name: no node at all
    interval: 1m
    input_series:
      - {series: 'up{job="other", instance="stranger"}', values: 1x10}
    alert_rule_test:
      - alertname: RootsetDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, job: rootset}
            exp_annotations: {summary: Rootset cannot be scraped.}

  - name: 2% of long pauses, not 0.5% and not an idle heap
    interval: 1m
    input_series:
      - {series: 'rootset_gc_pause_seconds_bucket{job="rootset", heap="slow", collector="cheney", phase="copy", le="0.01"}', values: 0+980x20}
      - {series: 'rootset_gc_pause_seconds_bucket{job="rootset", heap="slow", collector="cheney", phase="copy", le="0.025"}', values: 0+1000x20}
      - {series: 'rootset_gc_pause_seconds_bucket{job="rootset", heap="slow", collector="cheney", phase="copy", le="+Inf"}', values: 0+1000x20}
      - {series: 'rootset_gc_pause_seconds_bucket{job="rootset", heap="fine", collector="cheney", phase="copy", le="0.01"}', values: 0+995x20}
      - {series: 'rootset_gc_pause_seconds_bucket{job="rootset", heap="fine", collector="cheney", phase="copy", le="0.025"}', values: 0+1000x20}
      - {series: 'rootset_gc_pause_seconds_bucket{job="rootset", heap="fine", collector="cheney", phase="copy", le="+Inf"}', values: 0+1000x20}
      - {series: 'rootset_gc_pause_seconds_bucket{job="rootset", heap="idle", collector="cheney", phase="copy", le="0.01"}', values: 0x20}
      - {series: 'rootset_gc_pause_seconds_bucket{job="rootset", heap="idle", collector="cheney", phase="copy", le="+Inf"}', values: 7x20}
    alert_rule_test:
      - {alertname: RootsetLongPauses, eval_time: 9m, exp_alerts: []}
      - alertname: RootsetLongPauses
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, heap: slow, collector: cheney}
            exp_annotations: {summary: More than 1% of the pauses of heap slow (cheney) last over 10 ms.}

  - name: lasting stalls, not light ones and not one burst
    interval: 1m
    input_series:
      - {series: 'rootset_gc_stall_seconds_sum{job="rootset", heap="outrun"}', values: 0+15x20}
      - {series: 'rootset_gc_stall_seconds_sum{job="rootset", heap="light"}', values: 0+2x20}
      - {series: 'rootset_gc_stall_seconds_sum{job="rootset", heap="burst"}', values: 0x12 100x7}
    alert_rule_test:
      - {alertname: RootsetStalls, eval_time: 9m, exp_alerts: []}
      - alertname: RootsetStalls
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, heap: outrun}
            exp_annotations: {summary: Requests to heap outrun wait for the collector for 250ms of each second.}

  - name: lasting waits for memory, not rare ones, not one burst and not other stalls
    interval: 1m
    input_series:
      - {series: 'rootset_gc_stall_cause_seconds_sum{job="rootset", heap="tight", cause="memory"}', values: 0+1.5x20}
      - {series: 'rootset_gc_stall_cause_seconds_sum{job="rootset", heap="rare", cause="memory"}', values: 0+0.3x20}
      - {series: 'rootset_gc_stall_cause_seconds_sum{job="rootset", heap="burst", cause="memory"}', values: 0x12 100x7}
      - {series: 'rootset_gc_stall_cause_seconds_sum{job="rootset", heap="busy", cause="assist"}', values: 0+1.5x20}
    alert_rule_test:
      - {alertname: RootsetMemoryStalls, eval_time: 9m, exp_alerts: []}
      - alertname: RootsetMemoryStalls
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, heap: tight, cause: memory}
            exp_annotations: {summary: Writes to heap tight wait at its limit for 25ms of each second.}

  - name: free cells that stay, not those that are filled again and not the few of a nearly empty heap
    interval: 5m
    input_series:
      - {series: 'rootset_heap_page_bytes{job="rootset", heap="sparse"}', values: 900x8}
      - {series: 'rootset_heap_used_bytes{job="rootset", heap="sparse"}', values: 500x8}
      - {series: 'rootset_heap_max_bytes{job="rootset", heap="sparse"}', values: 1000x8}
      - {series: 'rootset_heap_page_bytes{job="rootset", heap="churning"}', values: 900x8}
      - {series: 'rootset_heap_used_bytes{job="rootset", heap="churning"}', values: 300 500 850 300 500 850 300 500 850}
      - {series: 'rootset_heap_max_bytes{job="rootset", heap="churning"}', values: 1000x8}
      - {series: 'rootset_heap_page_bytes{job="rootset", heap="empty"}', values: 50x8}
      - {series: 'rootset_heap_used_bytes{job="rootset", heap="empty"}', values: 1x8}
      - {series: 'rootset_heap_max_bytes{job="rootset", heap="empty"}', values: 1000x8}
    alert_rule_test:
      - {alertname: RootsetHeapFragmented, eval_time: 29m, exp_alerts: []}
      - alertname: RootsetHeapFragmented
        eval_time: 35m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, heap: sparse}
            exp_annotations: {summary: Free cells between the objects of heap sparse take 40% of its limit.}

  - name: a cache that turns over within minutes, whatever its replicas, not a large one and not a heap that is no cache
    interval: 1m
    input_series:
      - {series: 'rootset_heap_evicted_roots_total{job="rootset", instance="a", heap="small"}', values: 0+300x25}
      - {series: 'rootset_heap_evicted_roots_total{job="rootset", instance="b", heap="small"}', values: 0x25}
      - {series: 'rootset_heap_evictable_roots{job="rootset", instance="a", heap="small"}', values: 1000x25}
      - {series: 'rootset_heap_evictable_roots{job="rootset", instance="b", heap="small"}', values: 1000x25}
      - {series: 'rootset_heap_evicted_roots_total{job="rootset", instance="a", heap="large"}', values: 0+300x25}
      - {series: 'rootset_heap_evictable_roots{job="rootset", instance="a", heap="large"}', values: 2000x25}
      - {series: 'rootset_heap_evicted_roots_total{job="rootset", instance="a", heap="plain"}', values: 0x25}
      - {series: 'rootset_heap_evictable_roots{job="rootset", instance="a", heap="plain"}', values: 0x25}
    alert_rule_test:
      - {alertname: RootsetCacheThrashing, eval_time: 15m, exp_alerts: []}
      - alertname: RootsetCacheThrashing
        eval_time: 22m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, heap: small}
            exp_annotations: {summary: 'Heap small evicts 5 roots a second, and keeps one for under 5 minutes on average.'}

  - name: watches that keep being refused on either port, not one burst, not cancelled ones and not other requests
    interval: 1m
    input_series:
      - {series: 'http_server_requests_seconds_count{job="rootset", instance="both", uri="/v1/heaps/{heap}/roots?watch", status="503"}', values: 0+60x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="both", rpc_service="rootset.v1.Rootset", rpc_type="SERVER_STREAMING", rpc_method="Watch", grpc_status_code="UNAVAILABLE"}', values: 0+120x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="grpc", rpc_service="rootset.v1.Rootset", rpc_type="SERVER_STREAMING", rpc_method="Watch", grpc_status_code="UNAVAILABLE"}', values: 0+60x20}
      - {series: 'http_server_requests_seconds_count{job="rootset", instance="burst", uri="/v1/heaps/{heap}/roots?watch", status="503"}', values: 0x12 500x7}
      - {series: 'http_server_requests_seconds_count{job="rootset", instance="fine", uri="/v1/heaps/{heap}/roots?watch", status="200"}', values: 0+60x20}
      - {series: 'http_server_requests_seconds_count{job="rootset", instance="fine", uri="/v1/heaps/{heap}/roots", status="503"}', values: 0+60x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="fine", rpc_service="rootset.v1.Rootset", rpc_type="SERVER_STREAMING", rpc_method="Watch", grpc_status_code="UNKNOWN"}', values: 0+60x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="fine", rpc_service="grpc.health.v1.Health", rpc_type="SERVER_STREAMING", rpc_method="Watch", grpc_status_code="UNAVAILABLE"}', values: 0+60x20}
    alert_rule_test:
      - {alertname: RootsetWatchesRefused, eval_time: 9m, exp_alerts: []}
      - alertname: RootsetWatchesRefused
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, instance: both}
            exp_annotations: {summary: both refuses 3 watches a second.}
          - exp_labels: {severity: warning, job: rootset, instance: grpc}
            exp_annotations: {summary: grpc refuses 1 watches a second.}

  - name: a tenth of gRPC calls failing, not 1%, not the client's mistakes, not ended waits and not an idle node
    interval: 1m
    input_series:
      - {series: 'grpc_server_seconds_count{job="rootset", instance="failing", rpc_service="rootset.v1.Rootset", rpc_type="UNARY", rpc_method="Get", grpc_status_code="OK"}', values: 0+900x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="failing", rpc_service="rootset.v1.Rootset", rpc_type="UNARY", rpc_method="Get", grpc_status_code="UNAVAILABLE"}', values: 0+60x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="failing", rpc_service="rootset.v1.Rootset", rpc_type="UNARY", rpc_method="PutRoot", grpc_status_code="UNKNOWN"}', values: 0+40x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="fine", rpc_service="rootset.v1.Rootset", rpc_type="UNARY", rpc_method="Get", grpc_status_code="OK"}', values: 0+490x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="fine", rpc_service="rootset.v1.Rootset", rpc_type="UNARY", rpc_method="Get", grpc_status_code="NOT_FOUND"}', values: 0+500x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="fine", rpc_service="rootset.v1.Rootset", rpc_type="UNARY", rpc_method="Get", grpc_status_code="INTERNAL"}', values: 0+10x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="fine", rpc_service="rootset.v1.Rootset", rpc_type="UNARY", rpc_method="ListFinalized", grpc_status_code="UNKNOWN"}', values: 0+500x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="fine", rpc_service="rootset.v1.Rootset", rpc_type="SERVER_STREAMING", rpc_method="Watch", grpc_status_code="UNKNOWN"}', values: 0+500x20}
      - {series: 'grpc_server_seconds_count{job="rootset", instance="idle", rpc_service="rootset.v1.Rootset", rpc_type="UNARY", rpc_method="Get", grpc_status_code="UNAVAILABLE"}', values: 9x20}
    alert_rule_test:
      - {alertname: RootsetGrpcErrors, eval_time: 9m, exp_alerts: []}
      - alertname: RootsetGrpcErrors
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, instance: failing}
            exp_annotations: {summary: 10% of the gRPC calls to failing fail or time out.}

  - name: a heap that stays full, not one that a full cycle empties
    interval: 1m
    input_series:
      - {series: 'rootset_heap_live_bytes{job="rootset", heap="full"}', values: 90x12}
      - {series: 'rootset_heap_max_bytes{job="rootset", heap="full"}', values: 100x12}
      - {series: 'rootset_heap_live_bytes{job="rootset", heap="sawtooth"}', values: 95 95 95 95 40 95 95 95 95 95 95 95 95}
      - {series: 'rootset_heap_max_bytes{job="rootset", heap="sawtooth"}', values: 100x12}
      - {series: 'rootset_heap_live_bytes{job="rootset", heap="cache"}', values: 87x12}
      - {series: 'rootset_heap_max_bytes{job="rootset", heap="cache"}', values: 100x12}
      - {series: 'rootset_heap_evictable_roots{job="rootset", heap="cache"}', values: 5x12}
      - {series: 'rootset_heap_evictable_roots{job="rootset", heap="full"}', values: 0x12}
    alert_rule_test:
      - {alertname: RootsetHeapNearlyFull, eval_time: 4m, exp_alerts: []}
      - alertname: RootsetHeapNearlyFull
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, heap: full}
            exp_annotations: {summary: Live data fills 90% of heap full.}

  - name: events that nobody takes or that outrun their consumer, not a busy feed, a draining one or a short outage
    interval: 5m
    input_series:
      - {series: 'rootset_heap_pending_events{job="rootset", instance="a", heap="unread"}', values: 7x24}
      - {series: 'rootset_heap_pending_events{job="rootset", instance="b", heap="unread"}', values: 7x24}
      - {series: 'rootset_heap_pending_events{job="rootset", instance="a", heap="outrun"}', values: 0 300 200 500 400 700 600 900 800 1100 1000 1300 1200 1500 1400 1700 1600 1900 1800 2100 2000 2300 2200 2500 2400}
      - {series: 'rootset_heap_pending_events{job="rootset", instance="a", heap="busy"}', values: 20 900 20 900 20 900 20 900 20 900 20 900 20 900 20 900 20 900 20 900 20 900 20 900 20}
      - {series: 'rootset_heap_pending_events{job="rootset", instance="a", heap="draining"}', values: 9000-300x24}
      - {series: 'rootset_heap_pending_events{job="rootset", instance="a", heap="outage"}', values: 0x15 100+100x8}
      - {series: 'rootset_heap_pending_events{job="rootset", instance="a", heap="empty"}', values: 0x24}
    alert_rule_test:
      - {alertname: RootsetEventsUnacknowledged, eval_time: 55m, exp_alerts: []}
      - alertname: RootsetEventsUnacknowledged
        eval_time: 2h
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, heap: unread}
            exp_annotations: {summary: 'Finalizer events of heap unread are not being acknowledged: 7 wait.'}
          - exp_labels: {severity: warning, job: rootset, heap: outrun}
            exp_annotations: {summary: 'Finalizer events of heap outrun are not being acknowledged: 2.4k wait.'}

  - name: a failing journal at once, through a good scrape, until it has recovered
    interval: 1m
    input_series:
      - {series: 'rootset_journal_failing{job="rootset", heap="orders"}', values: 0 1 0 1 0x5}
      - {series: 'rootset_journal_failing{job="rootset", heap="sound"}', values: 0x9}
    alert_rule_test:
      - alertname: RootsetJournalFailing
        eval_time: 1m
        exp_alerts: &journal
          - exp_labels: {severity: critical, job: rootset, heap: orders}
            exp_annotations: {summary: Heap orders cannot write its journal and refuses writes.}
      - {alertname: RootsetJournalFailing, eval_time: 2m, exp_alerts: *journal}
      - {alertname: RootsetJournalFailing, eval_time: 7m, exp_alerts: []}

  - name: a heap that stays unserved for any node, not an election and not one node down
    interval: 1m
    input_series:
      - {series: 'up{job="rootset", namespace="stuck", instance="a"}', values: 1x6}
      - {series: 'rootset_cluster_unserved_heaps{job="rootset", namespace="stuck", instance="a"}', values: 0 1x5}
      - {series: 'rootset_cluster_unserved_heaps{job="rootset", namespace="stuck", instance="b"}', values: 0x6}
      - {series: 'up{job="rootset", namespace="electing", instance="a"}', values: 1x6}
      - {series: 'up{job="rootset", namespace="electing", instance="b"}', values: 0x6}
      - {series: 'rootset_cluster_unserved_heaps{job="rootset", namespace="electing", instance="a"}', values: 0x3 2 0 0}
    alert_rule_test:
      - alertname: RootsetHeapUnserved
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, job: rootset, namespace: stuck}
            exp_annotations: &unserved {summary: 'At least one heap is not being served, or no node can be scraped.'}

  - name: an unserved heap without a break as the last node goes down and then vanishes, until it is served
    interval: 1m
    input_series:
      - {series: 'up{job="rootset", instance="a"}', values: 1 1 0 0 0 stale _ _ _ 1}
      - {series: 'rootset_cluster_unserved_heaps{job="rootset", instance="a"}', values: 0 1 stale _ _ _ _ _ _ 0}
    alert_rule_test:
      - alertname: RootsetHeapUnserved
        eval_time: 3m
        exp_alerts: &outage
          - exp_labels: {severity: critical, job: rootset}
            exp_annotations: *unserved
      - {alertname: RootsetHeapUnserved, eval_time: 5m, exp_alerts: *outage}
      - {alertname: RootsetHeapUnserved, eval_time: 8m, exp_alerts: *outage}
      - {alertname: RootsetHeapUnserved, eval_time: 9m, exp_alerts: []}

  - name: a repair for an hour, even one made before the first scrape, not an old one and not a restart
    interval: 1m
    input_series:
      - {series: 'rootset_cluster_repairs_total{job="rootset", instance="running"}', values: 0x4 1x70}
      - {series: 'process_uptime_seconds{job="rootset", instance="running"}', values: 90000+60x75}
      - {series: 'rootset_cluster_repairs_total{job="rootset", instance="starting"}', values: 1x75}
      - {series: 'process_uptime_seconds{job="rootset", instance="starting"}', values: 90000+60x4 30+60x70}
      - {series: 'rootset_cluster_repairs_total{job="rootset", instance="old"}', values: 2x75}
      - {series: 'process_uptime_seconds{job="rootset", instance="old"}', values: 90000+60x75}
      - {series: 'rootset_cluster_repairs_total{job="rootset", instance="restarted"}', values: 2x4 0x70}
      - {series: 'process_uptime_seconds{job="rootset", instance="restarted"}', values: 90000+60x4 30+60x70}
    alert_rule_test:
      - alertname: RootsetReplicaRepaired
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, instance: running}
            exp_annotations: {summary: running has rebuilt a damaged replica. Suspect its disk.}
          - exp_labels: {severity: warning, job: rootset, instance: starting}
            exp_annotations: {summary: starting has rebuilt a damaged replica. Suspect its disk.}
      - {alertname: RootsetReplicaRepaired, eval_time: 70m, exp_alerts: []}

  - name: no leader anywhere, not one node cut off from it
    interval: 1m
    input_series:
      - {series: 'rootset_cluster_has_leader{job="rootset", instance="a", heap="lost"}', values: 0x5}
      - {series: 'rootset_cluster_has_leader{job="rootset", instance="b", heap="lost"}', values: 0x5}
      - {series: 'rootset_cluster_has_leader{job="rootset", instance="a", heap="led"}', values: 0x5}
      - {series: 'rootset_cluster_has_leader{job="rootset", instance="b", heap="led"}', values: 1x5}
    alert_rule_test:
      - {alertname: RootsetNoLeader, eval_time: 0m, exp_alerts: []}
      - alertname: RootsetNoLeader
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: critical, job: rootset, heap: lost}
            exp_annotations: {summary: Heap lost has no leader and answers 503.}

  - name: a peer that one node cannot reach, not one that restarts
    interval: 1m
    input_series:
      - {series: 'rootset_cluster_peer_up{job="rootset", instance="a", peer="c"}', values: 0x8}
      - {series: 'rootset_cluster_peer_up{job="rootset", instance="c", peer="c"}', values: 1x8}
      - {series: 'rootset_cluster_peer_up{job="rootset", instance="a", peer="b"}', values: 1x4 0 0 1 1}
    alert_rule_test:
      - {alertname: RootsetPeerUnreachable, eval_time: 4m, exp_alerts: []}
      - alertname: RootsetPeerUnreachable
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, peer: c}
            exp_annotations: {summary: At least one node cannot reach c.}

  - name: endless elections, not a rolling upgrade that every replica counts
    interval: 1m
    input_series:
      - {series: 'rootset_cluster_leader_changes_total{job="rootset", instance="a", heap="restless"}', values: 0+1x20}
      - {series: 'rootset_cluster_leader_changes_total{job="rootset", instance="a", heap="upgraded"}', values: 0x5 1 2 3x12}
      - {series: 'rootset_cluster_leader_changes_total{job="rootset", instance="b", heap="upgraded"}', values: 0x5 1 2 3x12}
    alert_rule_test:
      - {alertname: RootsetLeaderUnstable, eval_time: 8m, exp_alerts: []}
      - alertname: RootsetLeaderUnstable
        eval_time: 18m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, heap: restless}
            exp_annotations: {summary: The leader of heap restless has changed more than five times in 15 minutes.}

  - name: a replica far behind though the leader moves, not the lag of a busy heap
    interval: 1m
    input_series:
      - {series: 'rootset_cluster_lag_entries{job="rootset", instance="a", heap="behind"}', values: 50000x3 0x4}
      - {series: 'rootset_cluster_lag_entries{job="rootset", instance="b", heap="behind"}', values: 0x3 50000x4}
      - {series: 'rootset_cluster_lag_entries{job="rootset", instance="a", heap="busy"}', values: 500x8}
    alert_rule_test:
      - {alertname: RootsetReplicaLagging, eval_time: 4m, exp_alerts: []}
      - alertname: RootsetReplicaLagging
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, job: rootset, heap: behind}
            exp_annotations: {summary: A replica of heap behind is 50k entries behind.}
