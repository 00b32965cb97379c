# Alert rules for daemons that are scraped as the job "ampwatch". docs/metrics.md has the set-up.
groups:
  - name: ampwatch-amplifiers
    # The daemon has already weighed the evidence and applies hysteresis, so these do not wait.
    rules:
      - alert: AmplifierDegraded
        expr: ampwatch_transmitter_alert{cause=~"step|drift|chain"} == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.transmitter }} distorts more than it did ({{ $labels.cause }})"
      - alert: AmplifierBeyondLimit
        expr: ampwatch_transmitter_alert{cause=~"limit|evm"} == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.transmitter }} distorts beyond the standard's EVM limit"
      - alert: AmplifierLostPower
        expr: ampwatch_transmitter_alert{cause=~"chain_power|power|silent"} == 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.transmitter }} has lost power ({{ $labels.cause }})"
      - alert: NamedTransmitterSilent
        expr: >-
          (time() - ampwatch_transmitter_last_heard_timestamp_seconds > 3600)
          and on (job, instance, transmitter) ampwatch_transmitter_info{name!=""}
          and on (job, instance) ampwatch_receiving == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.transmitter }} has not been heard for an hour"

  - name: ampwatch-sensors
    rules:
      - alert: SensorDown
        expr: up{job="ampwatch"} == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} does not answer"
      - alert: SensorNotReceiving
        expr: ampwatch_receiving == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is waiting for its radio"
      - alert: SensorOverloaded
        expr: ampwatch_receiver_alert == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The radio of {{ $labels.instance }} distorts; lower its gain"
      - alert: SensorLosingSamples
        expr: >-
          sum without (outcome) (rate(ampwatch_samples_total{outcome!="processed"}[5m]))
          > 0.01 * sum without (outcome) (rate(ampwatch_samples_total[5m]))
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} loses more than 1% of its samples"
      - alert: SensorHistoryFailing
        expr: ampwatch_history_failing == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot save its history; its log has the cause"
      - alert: SensorFull
        expr: >-
          ampwatch_transmitters{standing="established"}
          >= ignoring (standing) ampwatch_transmitters_limit
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.instance }} has no room for new transmitters; raise max-transmitters"
