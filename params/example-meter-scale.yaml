# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: meter_error
kind: initial
date: 2026-05-18
record:
  number: SIM-R-2026-028
  certificate: SIM-C-2026-028
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: M-204
  class: 0.2
  bore: DN50
  min_flow: 100 L/min
  max_flow: 500 L/min
  k_factor: 50 /L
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
  SC-1:
    type: scale
    reads: [mass]
    error: {U: 0.01 %, k: 2}
    stability: {mpe: 20 ppm}
    certificate: SIM-SC-1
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
reference: SC-1
liquid: {name: water, density_20: {value: 998.21 kg/m3, mpe: 0.05 kg/m3}}
tables:
  runs: data/example-meter-scale/runs.csv
