# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: rig_static_weighing
kind: initial
date: 2026-05-18
record:
  number: SIM-R-2026-032
  certificate: SIM-C-2026-032
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: R-400
  class: 0.1
  quantity: volume
ambient:
  temperature: 20.3 °C
  humidity: 48 %
  pressure: 101.2 kPa
checks:
  appearance: pass
  control_system: pass
  leak_tightness: pass
  comparison: pass
  conditions: pass
equipment:
  W-M1:
    type: weights
    class: M1
    density: 8000 kg/m3
    error: {mpe: 50 ppm}
    stability: {mpe: 5 ppm}
    certificate: SIM-W-M1
    valid_until: 2028-12-31
  TM-1:
    type: sensor
    name: 计时器
    error: {mpe: 0.001 %}
    certificate: SIM-TM-1
    valid_until: 2028-12-31
    reads: [time_in, time_out, duration]
  FM-1:
    type: sensor
    name: 检定用流量计
    certificate: SIM-FM-1
    valid_until: 2028-12-31
    reads: [mass_flow]
benches:
  A:
    bores: DN25 ~ DN200
    scale:
      lower_limit: 1000 kg
      upper_limit: 5000 kg
      resolution: 0.1 kg
      weights: W-M1
      serial: SC-A
      evaporation: {start: 4990.0 kg, end: 4989.9 kg, duration: 30 min}
      u_reproducibility: 0.004 %
    diverter:
      type: diverter
      u_reproducibility: 0.004 %
    pipe:
      volume: 250.0 L
      expansion: 50e-6 /°C
      t_start: 19.7 °C
      t_end: 20.1 °C
    water:
      temperature: {value: 19.9 °C, mpe: 0.1 °C}
      pressure: {value: 0.25 MPa, mpe: 0.003 MPa}
      density_factor: {value: 1.00024, u: 0.002 %}
    air_density: {value: 1.19 kg/m3, mpe: 0.04 kg/m3}
    tables:
      substitution: data/example-rig-substitution/A-substitution.csv
      diverter: data/example-rig-substitution/A-diverter.csv
      stability_within: data/example-rig-substitution/A-stability_within.csv
      stability_between: data/example-rig-substitution/A-stability_between.csv
