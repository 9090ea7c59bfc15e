# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: meter_error
kind: initial
date: 2026-05-18
record:
  number: SIM-R-2026-029
  certificate: SIM-C-2026-029
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: M-205
  class: 0.5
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
  MM-2:
    type: master_meter
    stability: {mpe: 20 ppm}
    k_factor:
      - {flow: 100 L/min, k_factor: {value: 120 /L, U: 0.08 %, k: 2}}
      - {flow: 300 L/min, k_factor: {value: 120 /L, U: 0.08 %, k: 2}}
      - {flow: 500 L/min, k_factor: {value: 120 /L, U: 0.08 %, k: 2}}
    certificate: SIM-MM-2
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
  PG-2:
    type: sensor
    name: 数字压力计
    class: 0.1
    error: {mpe: 0.2 %}
    certificate: SIM-PG-2
    valid_until: 2027-02-15
    reads: [p_standard]
reference: MM-2
liquid: {name: product, hydrometer: {value: 838.7 kg/m3, mpe: 0.5 kg/m3}, temperature: 24.0 °C}
tables:
  runs: data/example-meter-master-meter/runs.csv
