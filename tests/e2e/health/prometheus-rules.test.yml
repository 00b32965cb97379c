# For `promtool test rules`. Sensor "well" must set off nothing, and sensor "ill" every rule.
rule_files: [../../../conf/prometheus-rules.yml]
evaluation_interval: 1m
tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="ampwatch", instance="well"}', values: 1+0x60 0 0 1+0x30}
      - {series: 'up{job="ampwatch", instance="ill"}', values: 1+0x60 0+0x30}
      - {series: 'up{job="other", instance="well"}', values: 0+0x90}
      - {series: 'ampwatch_receiving{instance="well"}', values: 0 0 1+0x90}
      - {series: 'ampwatch_receiving{instance="ill"}', values: 1+0x80 0+0x10}
      - {series: 'ampwatch_receiver_alert{instance="well"}', values: 0+0x68 1 1 0+0x20}
      - {series: 'ampwatch_receiver_alert{instance="ill"}', values: 1+0x90}
      - {series: 'ampwatch_history_failing{instance="well"}', values: 0+0x90}
      - {series: 'ampwatch_history_failing{instance="ill"}', values: 1+0x90}
      - {series: 'ampwatch_samples_total{instance="well", outcome="processed"}', values: 0+1000x90}
      - {series: 'ampwatch_samples_total{instance="well", outcome="shed"}', values: 0+5x90}
      - {series: 'ampwatch_samples_total{instance="ill", outcome="processed"}', values: 0+1000x90}
      - {series: 'ampwatch_samples_total{instance="ill", outcome="lost"}', values: 0+20x90}
      - {series: 'ampwatch_transmitters{instance="well", standing="established"}', values: 9+0x90}
      - {series: 'ampwatch_transmitters{instance="well", standing="newcomer"}', values: 512+0x90}
      - {series: 'ampwatch_transmitters{instance="ill", standing="established"}', values: 500+0x90}
      - {series: 'ampwatch_transmitters_limit{instance="well"}', values: 500+0x90}
      - {series: 'ampwatch_transmitters_limit{instance="ill"}', values: 500+0x90}
      - {series: 'ampwatch_transmitter_alert{instance="well", transmitter="a", cause="step"}', values: 0+0x90}
      - {series: 'ampwatch_transmitter_alert{instance="ill", transmitter="b", cause="drift"}', values: 0+0x9 1+0x80}
      - {series: 'ampwatch_transmitter_alert{instance="ill", transmitter="b", cause="limit"}', values: 0+0x19 1+0x60 0+0x10}
      - {series: 'ampwatch_transmitter_alert{instance="ill", transmitter="b", cause="chain_power"}', values: 0+0x19 1+0x70}
      - {series: 'ampwatch_transmitter_info{instance="well", transmitter="a", name="Roof"}', values: 1+0x90}
      - {series: 'ampwatch_transmitter_info{instance="well", transmitter="passer-by"}', values: 1+0x90}
      - {series: 'ampwatch_transmitter_info{instance="ill", transmitter="b", name="Lobby"}', values: 1+0x90}
      - {series: 'ampwatch_transmitter_last_heard_timestamp_seconds{instance="well", transmitter="a"}', values: 0+60x90}
      - {series: 'ampwatch_transmitter_last_heard_timestamp_seconds{instance="well", transmitter="passer-by"}', values: 0+0x90}
      - {series: 'ampwatch_transmitter_last_heard_timestamp_seconds{instance="ill", transmitter="b"}', values: 0+0x90}

    alert_rule_test:
      - {eval_time: 9m, alertname: AmplifierDegraded}
      - eval_time: 10m
        alertname: AmplifierDegraded
        exp_alerts:
          - exp_labels: {instance: ill, transmitter: b, cause: drift, severity: warning}
            exp_annotations: {summary: b distorts more than it did (drift)}

    promql_expr_test:
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing"})
        eval_time: 70m
        exp_samples:
          - {labels: '{alertname="AmplifierDegraded", instance="ill"}', value: 1}
          - {labels: '{alertname="AmplifierBeyondLimit", instance="ill"}', value: 1}
          - {labels: '{alertname="AmplifierLostPower", instance="ill"}', value: 1}
          - {labels: '{alertname="NamedTransmitterSilent", instance="ill"}', value: 1}
          - {labels: '{alertname="SensorDown", instance="ill"}', value: 1}
          - {labels: '{alertname="SensorOverloaded", instance="ill"}', value: 1}
          - {labels: '{alertname="SensorLosingSamples", instance="ill"}', value: 1}
          - {labels: '{alertname="SensorHistoryFailing", instance="ill"}', value: 1}
          - {labels: '{alertname="SensorFull", instance="ill"}', value: 1}
      # Without its radio, a sensor cannot say that a transmitter is silent.
      - expr: count by (alertname, instance) (ALERTS{alertstate="firing", alertname=~".*(Limit|Silent|Receiving)"})
        eval_time: 88m
        exp_samples:
          - {labels: '{alertname="SensorNotReceiving", instance="ill"}', value: 1}
