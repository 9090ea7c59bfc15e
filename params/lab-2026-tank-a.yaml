# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: tank_comparison
kind: subsequent
date: 2026-03-09
record:
  number: SIM-R-2026-014
  certificate: SIM-C-2026-014
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: S2-200A
  class: 2
  nominal_volume: 200 L
  expansion: {value: 50e-6 /°C, mpe: 5 %}
  scale_length: 400 mm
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
  S1-200:
    from: outputs/lab-2026-tank-class1
    stability: {mpe: 20 ppm}
  TH-1:
    from: data/equipment/TH-1.yaml
    reads: [t_standard]
  TH-2:
    from: data/equipment/TH-2.yaml
    reads: [t_tank]
  GL-1:
    from: data/equipment/GL-1.yaml
    reads: [volume_added]
  VER-1:
    from: data/equipment/VER-1.yaml
    reads: [level]
tables:
  neck: data/lab-2026-tank-a/neck.csv
  runs: data/lab-2026-tank-a/runs.csv
test_conditions:
  drip_time: 2 min
