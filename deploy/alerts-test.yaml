# Run with: promtool test rules deploy/alerts-test.yaml
rule_files: [alerts.yaml]
tests:
  - interval: 1m
    input_series:
      - series: 'ringroad_topic_gate_left_seconds{topic="orders"}'
        values: 800x5 200x70
    alert_rule_test:
      - {eval_time: 5m, alertname: RingroadGateStuck, exp_alerts: []}
      - eval_time: 70m
        alertname: RingroadGateStuck
        exp_alerts:
          - exp_labels: {severity: critical, topic: orders}
            exp_annotations:
              summary: "The gate of orders runs out within five minutes, and moved keys then lose their order."
  - interval: 1m
    input_series:
      - series: 'ringroad_topic_change_open{topic="orders"}'
        values: 0x5 1x70
    alert_rule_test:
      - {eval_time: 5m, alertname: RingroadChangeOpen, exp_alerts: []}
      - eval_time: 70m
        alertname: RingroadChangeOpen
        exp_alerts:
          - exp_labels: {severity: warning, topic: orders}
            exp_annotations:
              summary: "A change or a move of state of orders has been open for an hour."
  - interval: 1m
    input_series:
      - series: 'ringroad_topic_flaw{topic="orders",code="AFTER_CUT"}'
        values: _x6 1x70
    alert_rule_test:
      - {eval_time: 5m, alertname: RingroadFlaw, exp_alerts: []}
      - eval_time: 70m
        alertname: RingroadFlaw
        exp_alerts:
          - exp_labels: {severity: critical, topic: orders, code: AFTER_CUT}
            exp_annotations:
              summary: "A change of orders has met the flaw AFTER_CUT."
  - interval: 1m
    input_series:
      - series: 'ringroad_topic_refusal{topic="orders",code="GROUP_STOPPED"}'
        values: _x6 1x70
    alert_rule_test:
      - {eval_time: 5m, alertname: RingroadRefusal, exp_alerts: []}
      - eval_time: 70m
        alertname: RingroadRefusal
        exp_alerts:
          - exp_labels: {severity: warning, topic: orders, code: GROUP_STOPPED}
            exp_annotations:
              summary: "A change of orders is refused with GROUP_STOPPED."
  - interval: 1m
    input_series:
      - series: 'ringroad_topic_misplaced_records{topic="orders"}'
        values: 0x5 3x70
    alert_rule_test:
      - {eval_time: 5m, alertname: RingroadMisplacedRecords, exp_alerts: []}
      - eval_time: 70m
        alertname: RingroadMisplacedRecords
        exp_alerts:
          - exp_labels: {severity: critical, topic: orders}
            exp_annotations:
              summary: "A producer of orders does not follow its plan."
  - interval: 1m
    input_series:
      - series: 'ringroad_topic_unclaimed_records{topic="orders"}'
        values: 0x5 3x70
    alert_rule_test:
      - {eval_time: 5m, alertname: RingroadUnclaimedRecords, exp_alerts: []}
      - eval_time: 70m
        alertname: RingroadUnclaimedRecords
        exp_alerts:
          - exp_labels: {severity: warning, topic: orders}
            exp_annotations:
              summary: "No managed producer claimed some records of orders in the last roll call."
  - interval: 1m
    input_series:
      - series: 'ringroad_topic_target_used{topic="orders"}'
        values: 0.8x5 1.4x70
    alert_rule_test:
      - {eval_time: 5m, alertname: RingroadOverTarget, exp_alerts: []}
      - eval_time: 70m
        alertname: RingroadOverTarget
        exp_alerts:
          - exp_labels: {severity: warning, topic: orders}
            exp_annotations:
              summary: "The fullest partition of orders has been over its target for half an hour."
  - interval: 1m
    input_series:
      - series: 'ringroad_watch_file_broken'
        values: 0x5 1x70
    alert_rule_test:
      - {eval_time: 5m, alertname: RingroadFileBroken, exp_alerts: []}
      - eval_time: 70m
        alertname: RingroadFileBroken
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "The watcher's file has a mistake, and an earlier version holds."
  - interval: 1m
    input_series:
      - series: 'ringroad_watch_measured_timestamp_seconds'
        values: 0+60x5 300x70
    alert_rule_test:
      - {eval_time: 5m, alertname: RingroadWatcherBlind, exp_alerts: []}
      - eval_time: 70m
        alertname: RingroadWatcherBlind
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "No watcher is measuring the topics."
