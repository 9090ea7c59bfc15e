# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: prover_volumetric
kind: subsequent
date: 2026-05-18
record:
  number: SIM-R-2026-022
  certificate: SIM-C-2026-022
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: P-1400
  type: bidirectional
  displacer: D-P-1400
  diameter: {value: 254.5 mm, mpe: 0.5 mm}
  wall_thickness: {value: 9.3 mm, mpe: 0.3 mm}
  modulus: {value: 206 GPa, mpe: 5 %}
  expansion: {value: 35e-6 /°C, mpe: 5 %}
ambient:
  temperature: 20.3 °C
  humidity: 48 %
  pressure: 101.2 kPa
checks:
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
  T-200:
    type: tank
    class: 2
    volume: {value: 200 L, mpe: 0.025 %}
    expansion: {value: 50e-6 /°C, mpe: 5 %}
    stability: {mpe: 20 ppm}
    certificate: SIM-T-200
    valid_until: 2028-12-31
  TH-1:
    type: sensor
    name: 数字温度计
    error: {mpe: 0.05 °C}
    certificate: SIM-TH-1
    valid_until: 2028-12-31
    reads: [t_standard]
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
    reads: [pressure]
tables:
  runs: data/example-prover-volumetric/runs.csv
previous:
  volume: 1400.41 L
