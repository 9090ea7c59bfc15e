# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: rig_static_weighing
kind: subsequent
date: 2026-01-12
record:
  number: SIM-R-2026-030
  certificate: SIM-C-2026-030
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: R-100
  class: 0.05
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
    reads: [time_single, time_multi, duration]
  FM-1:
    type: sensor
    name: 检定用流量计
    certificate: SIM-FM-1
    valid_until: 2028-12-31
    reads: [pulses_single, pulses_multi, mass_flow]
benches:
  A:
    bores: DN25 ~ DN200
    scale:
      lower_limit: 200 kg
      upper_limit: 1000 kg
      resolution: 0.01 kg
      weights: W-M1
      serial: SC-A
    diverter:
      type: diverter
    pipe:
      volume: 50.0 L
      expansion: 50e-6 /°C
      t_start: 19.7 °C
      t_end: 20.1 °C
    water:
      temperature: {value: 19.9 °C, mpe: 0.1 °C}
      pressure: {value: 0.25 MPa, mpe: 0.003 MPa}
      density_factor: {value: 1.00024, u: 0.002 %}
    air_density: {value: 1.19 kg/m3, mpe: 0.04 kg/m3}
    tables:
      scale: data/example-rig-static-weighing/A-scale.csv
      diverter: data/example-rig-static-weighing/A-diverter.csv
      stability_within: data/example-rig-static-weighing/A-stability_within.csv
      stability_between: data/example-rig-static-weighing/A-stability_between.csv
    previous:
      scale: {200 kg: 0.0011 %, 400 kg: 0.0 %, 600 kg: 0.0001 %, 800 kg: -0.0004 %, 1000 kg: -0.0006 %}
      diverter: {100 m3/h: 0.8 ms, 40 m3/h: 0.8 ms, 10 m3/h: 0.8 ms}
  B:
    bores: DN25 ~ DN200
    scale:
      lower_limit: 40 kg
      upper_limit: 200 kg
      resolution: 0.002 kg
      weights: W-M1
      serial: SC-B
    diverter:
      type: diverter
    pipe:
      volume: 10.0 L
      expansion: 50e-6 /°C
      t_start: 19.7 °C
      t_end: 20.1 °C
    water:
      temperature: {value: 19.9 °C, mpe: 0.1 °C}
      pressure: {value: 0.25 MPa, mpe: 0.003 MPa}
      density_factor: {value: 1.00024, u: 0.002 %}
    air_density: {value: 1.19 kg/m3, mpe: 0.04 kg/m3}
    tables:
      scale: data/example-rig-static-weighing/B-scale.csv
      diverter: data/example-rig-static-weighing/B-diverter.csv
      stability_within: data/example-rig-static-weighing/B-stability_within.csv
      stability_between: data/example-rig-static-weighing/B-stability_between.csv
    previous:
      scale: {40 kg: 0.0012 %, 80 kg: 0.0005 %, 120 kg: -0.001 %, 160 kg: -0.0003 %, 200 kg: 0.0007 %}
      diverter: {20 m3/h: 0.8 ms, 8 m3/h: 0.8 ms, 2 m3/h: 0.8 ms}
