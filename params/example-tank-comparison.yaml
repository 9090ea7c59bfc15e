# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: tank_comparison
kind: initial
date: 2026-05-18
record:
  number: SIM-R-2026-021
  certificate: SIM-C-2026-021
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: S3-1000
  class: 3
  nominal_volume: 1000 L
  expansion: {value: 50e-6 /°C, mpe: 5 %}
  scale_length: 400 mm
  vehicle_mounted: true
  level_compensated: true
ambient:
  temperature: 20.3 °C
  humidity: 48 %
  pressure: 101.2 kPa
checks:
  appearance: pass
  leak_tightness: pass
  venting_draining: pass
  material_wall: pass
  conditions: pass
equipment:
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
    reads: [t_tank]
  GL-1:
    type: sensor
    name: 标准玻璃量器
    class: 二等
    error: {mpe: 0.1 %}
    certificate: SIM-GL-1
    valid_until: 2028-12-31
    reads: [volume_added]
  VER-1:
    type: sensor
    name: 读数游标
    error: {mpe: 0.1 mm}
    certificate: SIM-VER-1
    valid_until: 2028-12-31
    reads: [level_1, level_2, level_3]
tables:
  neck: data/example-tank-comparison/neck.csv
  runs: data/example-tank-comparison/runs.csv
test_conditions:
  drip_time: 2 min
