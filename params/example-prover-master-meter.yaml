# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: prover_master_meter
kind: initial
date: 2026-05-18
record:
  number: SIM-R-2026-024
  certificate: SIM-C-2026-024
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: P-2500
  type: unidirectional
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
  MP-1:
    type: ball_prover
    volume: {value: 1000.31 L, U: 0.03 %, k: 2}
    diameter: {value: 254.5 mm, mpe: 0.5 mm}
    wall_thickness: {value: 9.3 mm, mpe: 0.3 mm}
    modulus: {value: 206 GPa, mpe: 5 %}
    expansion: {value: 35e-6 /°C, mpe: 5 %}
    stability: {mpe: 20 ppm}
    certificate: SIM-MP-1
    valid_until: 2028-12-31
    method: volumetric
  MM-1:
    type: master_meter
    certificate: SIM-MM-1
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
    reads: [pressure]
liquid: {name: fuel_oil, description: 0 号柴油, density_15: {value: 845.0 kg/m3, mpe: 0.3 kg/m3}}
tables:
  before: data/example-prover-master-meter/before.csv
  runs: data/example-prover-master-meter/runs.csv
  after: data/example-prover-master-meter/after.csv
