# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: prover_volumetric
kind: subsequent
date: 2025-04-07
record:
  number: SIM-R-2025-010
  certificate: SIM-C-2025-010
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: P-400
  type: unidirectional
  displacer: D-P-400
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
  S2-200A:
    from: outputs/lab-2025-tank-a
    stability: {mpe: 50 ppm}
  S2-200B:
    from: outputs/lab-2025-tank-b
    stability: {mpe: 50 ppm}
  TH-1:
    from: data/equipment/TH-1.yaml
    reads: [t_standard]
  TH-2:
    from: data/equipment/TH-2.yaml
    reads: [t_inlet, t_outlet]
  PG-1:
    from: data/equipment/PG-1.yaml
    reads: [pressure]
tables:
  runs: data/lab-2025-prover/runs.csv
previous:
  from: outputs/lab-2024-prover
