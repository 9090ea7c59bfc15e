# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: prover_gravimetric
kind: initial
date: 2026-05-18
record:
  number: SIM-R-2026-023
  certificate: SIM-C-2026-023
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: P-60
  type: piston
  side: downstream
  displacer: D-P-60
  diameter: {value: 311.0 mm, mpe: 0.1 mm}
  wall_thickness: {value: 22.0 mm, mpe: 0.2 mm}
  modulus: {value: 196 GPa, mpe: 5 %}
  linear_expansion: {value: 10.8e-6 /°C, mpe: 5 %}
  rod_expansion: {value: 1.44e-6 /°C, mpe: 5 %}
ambient:
  temperature: 20.3 °C
  humidity: 48 %
  pressure: 101.2 kPa
checks:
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
    reads: [t_standard]
  TH-2:
    type: sensor
    name: 数字温度计
    error: {mpe: 0.05 °C}
    certificate: SIM-TH-2
    valid_until: 2028-12-31
    reads: [t_inlet, t_outlet, t_rod]
  PG-1:
    type: sensor
    name: 数字压力计
    class: 0.1
    error: {mpe: 0.2 %}
    certificate: SIM-PG-1
    valid_until: 2028-12-31
    reads: [pressure]
liquid: {name: water, density_20: {value: 998.21 kg/m3, mpe: 0.05 kg/m3}}
tables:
  runs: data/example-prover-gravimetric/runs.csv
