# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: meter_error
kind: initial
date: 2026-05-18
record:
  number: SIM-R-2026-027
  certificate: SIM-C-2026-027
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: M-203
  class: 0.5
  bore: DN50
  min_flow: 100 L/min
  max_flow: 500 L/min
  resolution: 0.01 L
ambient:
  temperature: 20.3 °C
  humidity: 48 %
  pressure: 101.2 kPa
checks:
  nameplate: pass
  appearance: pass
  leak_tightness: pass
  conditions: pass
equipment:
  T-500:
    type: tank
    class: 2
    volume: {value: 500 L, mpe: 0.025 %}
    expansion: {value: 50e-6 /°C, mpe: 5 %}
    stability: {mpe: 20 ppm}
    certificate: SIM-T-500
    valid_until: 2028-12-31
  TH-1:
    type: sensor
    name: 数字温度计
    error: {mpe: 0.05 °C}
    certificate: SIM-TH-1
    valid_until: 2028-12-31
    reads: [t_meter]
  TH-2:
    type: sensor
    name: 数字温度计
    error: {mpe: 0.05 °C}
    certificate: SIM-TH-2
    valid_until: 2028-12-31
    reads: [t_standard]
  PG-1:
    type: sensor
    name: 数字压力计
    class: 0.1
    error: {mpe: 0.2 %}
    certificate: SIM-PG-1
    valid_until: 2028-12-31
    reads: [p_meter]
reference: T-500
tables:
  runs: data/example-meter-tank/runs.csv
options:
  language: en
