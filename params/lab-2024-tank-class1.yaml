# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: tank_gravimetric
kind: initial
date: 2024-03-04
record:
  number: SIM-R-2024-001
  certificate: SIM-C-2024-001
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: S1-200
  class: 1
  nominal_volume: 200 L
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
    from: data/equipment/W-F2.yaml
    reads: [mass]
  BAL-1:
    from: data/equipment/BAL-1.yaml
    reads: [mass]
  TH-0:
    from: data/equipment/TH-0.yaml
    reads: [t_water]
  AIR-1:
    from: data/equipment/AIR-1.yaml
    reads: [air_density]
  GL-1:
    from: data/equipment/GL-1.yaml
    reads: [volume_added]
  VER-1:
    from: data/equipment/VER-1.yaml
    reads: [level]
  HYD-1:
    from: data/equipment/HYD-1.yaml
    reads: [hydrometer]
tables:
  neck: data/lab-2024-tank-class1/neck.csv
  runs: data/lab-2024-tank-class1/runs.csv
extra:
  残留水量: {mpe: 20 ppm}
example:
  shows: 用 F2 等级砝码时，U 超过一等量器允差的三分之一 · with F2 weights, U exceeds a third of class 1's MPE
