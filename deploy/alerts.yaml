# Prometheus rules for 'ringroad topics watch'. docs/guides/runbook.md says what to do about each.
groups:
  - name: ringroad-topics
    rules:
      - alert: RingroadGateStuck
        expr: min by (topic) (ringroad_topic_gate_left_seconds) < 300
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "The gate of {{ $labels.topic }} runs out within five minutes, and moved keys then lose their order."
      - alert: RingroadChangeOpen
        expr: max by (topic) (ringroad_topic_change_open) == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "A change or a move of state of {{ $labels.topic }} has been open for an hour."
      - alert: RingroadFlaw
        expr: max by (topic, code) (ringroad_topic_flaw) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "A change of {{ $labels.topic }} has met the flaw {{ $labels.code }}."
      - alert: RingroadRefusal
        expr: max by (topic, code) (ringroad_topic_refusal) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A change of {{ $labels.topic }} is refused with {{ $labels.code }}."
      - alert: RingroadMisplacedRecords
        expr: max by (topic) (ringroad_topic_misplaced_records) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "A producer of {{ $labels.topic }} does not follow its plan."
      - alert: RingroadUnclaimedRecords
        expr: max by (topic) (ringroad_topic_unclaimed_records) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "No managed producer claimed some records of {{ $labels.topic }} in the last roll call."
      - alert: RingroadOverTarget
        expr: max by (topic) (ringroad_topic_target_used) > 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The fullest partition of {{ $labels.topic }} has been over its target for half an hour."
      - alert: RingroadFileBroken
        expr: max(ringroad_watch_file_broken) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The watcher's file has a mistake, and an earlier version holds."
      - alert: RingroadWatcherBlind
        expr: absent(time() - ringroad_watch_measured_timestamp_seconds < 120)
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "No watcher is measuring the topics."
