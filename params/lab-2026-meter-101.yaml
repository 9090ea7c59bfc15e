# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: meter_error
kind: subsequent
date: 2026-07-13
record:
  number: SIM-R-2026-017
  certificate: SIM-C-2026-017
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: M-101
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
  P-400:
    from: outputs/lab-2026-prover
    stability: {mpe: 0.015 %}
  TH-1:
    from: data/equipment/TH-1.yaml
    reads: [t_meter]
  TH-2:
    from: data/equipment/TH-2.yaml
    reads: [t_inlet, t_outlet]
  PG-1:
    from: data/equipment/PG-1.yaml
    reads: [p_meter]
  PG-2:
    from: data/equipment/PG-2.yaml
    reads: [p_inlet, p_outlet]
reference: P-400
liquid: {name: fuel_oil, description: 0 号柴油, density_15: {value: 845.0 kg/m3, mpe: 0.3 kg/m3}}
tables:
  runs: data/lab-2026-meter-101/runs.csv
example:
  shows: 体积管每年增大 0.03 %，超过所给的稳定性 · the prover grows by 0.03 % a year, beyond its stated stability
