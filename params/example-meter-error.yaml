# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: meter_error
kind: initial
date: 2026-05-18
record:
  number: SIM-R-2026-025
  certificate: SIM-C-2026-025
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: M-201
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
  BP-1:
    type: ball_prover
    volume: {value: 1000.31 L, U: 0.03 %, k: 2}
    diameter: {value: 254.5 mm, mpe: 0.5 mm}
    wall_thickness: {value: 9.3 mm, mpe: 0.3 mm}
    modulus: {value: 206 GPa, mpe: 5 %}
    expansion: {value: 35e-6 /°C, mpe: 5 %}
    stability: {mpe: 20 ppm}
    certificate: SIM-BP-1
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
    reads: [t_inlet, t_outlet]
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
    reads: [p_inlet, p_outlet]
reference: BP-1
liquid: {name: fuel_oil, description: 0 号柴油, density_15: {value: 845.0 kg/m3, mpe: 0.3 kg/m3}}
tables:
  runs: data/example-meter-error/runs.csv
options:
  monte_carlo_trials: 100000
