# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: tank_gravimetric
kind: initial
date: 2026-05-18
record:
  number: SIM-R-2026-020
  certificate: SIM-C-2026-020
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: S1-10
  class: 1
  nominal_volume: 10 L
  expansion: {value: 50e-6 /°C, mpe: 5 %}
  scale_length: 200 mm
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
  W-F2:
    type: weights
    class: F2
    density: 7850 kg/m3
    error: {mpe: 16 ppm}
    stability: {mpe: 2 ppm}
    certificate: SIM-W-F2
    valid_until: 2028-12-31
    reads: [weights]
  BAL-1:
    type: scale
    error: {mpe: 0.015 g}
    stability: {mpe: 1 ppm}
    certificate: SIM-BAL-2
    valid_until: 2028-12-31
    reads: [weights]
  TH-0:
    type: sensor
    name: 精密数显温度计
    error: {mpe: 0.01 °C}
    certificate: SIM-TH-0
    valid_until: 2028-12-31
    reads: [t_water]
  AIR-1:
    type: sensor
    name: 空气密度测量仪
    error: {U: 0.0002 kg/m3, k: 2}
    certificate: SIM-AIR-1
    valid_until: 2028-12-31
    reads: [air_density]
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
    reads: [level]
tables:
  neck: data/example-tank-gravimetric/neck.csv
  runs: data/example-tank-gravimetric/runs.csv
extra:
  残留水量: {mpe: 20 ppm}
example:
  shows: 用 F2 等级砝码时，U 超过一等量器允差的三分之一 · with F2 weights, U exceeds a third of class 1's MPE
