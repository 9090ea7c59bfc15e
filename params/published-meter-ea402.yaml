# A water meter against a 200 L tank. The source gives an error of 0.1 % with u = 0.091 % and 10 degrees of freedom.
# The indications are rebuilt from its three run errors; the flow, duration, class and date are placeholders.
# It is no verification under JJG 667, so it gets its result and no certificate.
format: 1
procedure: meter_error
kind: initial
date: 2026-01-01
record:
  source: EA-4/02 M:2022, example S12, via github.com/unilker/uncertainty. Flow, duration, class and date are placeholders.
  specimen: true
item:
  serial: EA-4/02 S12
  class: 1.5
liquid:
  expansion: {value: 150e-6 /°C, mpe: 5e-6 /°C}
  compressibility: {value: 0.46e-3 /MPa, mpe: 0.005e-3 /MPa}
reference: collecting tank
equipment:
  collecting tank:
    type: tank
    volume: {value: 200 L, U: 0.2 L, k: 2}
    expansion: {value: 51e-6 /°C, mpe: 0.5e-6 /°C}
  neck scale: {type: sensor, reads: [volume], error: {mpe: 0.02 L}}
  meter's dial: {type: sensor, reads: [indicated], error: {u: 0.0816 L}}
  tank thermometer: {type: sensor, reads: [t_standard], error: {mpe: 2 °C}}
  line thermometer: {type: sensor, reads: [t_meter], error: {mpe: 2 °C}}
  line gauge: {type: sensor, reads: [p_meter], error: {mpe: 50 kPa}}
tables:
  runs: data/published-meter-ea402/runs.csv
options:
  language: en
example:
  published:
    results.error: 0.1
    results.error.u: 0.091
