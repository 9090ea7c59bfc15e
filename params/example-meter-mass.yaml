# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: meter_error
kind: calibration
date: 2026-05-18
record:
  number: SIM-R-2026-035
  certificate: SIM-C-2026-035
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
  basis: SIM-ZD-07《液体流量计校准方法》
  customer_address: 示例地址
  received: 2026-05-11
item:
  serial: C-401
  name: 科里奥利质量流量计
  quantity: mass
  bore: DN50
  min_flow: 100 kg/min
  max_flow: 500 kg/min
  resolution: 0.01 kg
ambient:
  temperature: 20.3 °C
  humidity: 48 %
  pressure: 101.2 kPa
checks:
  leak_tightness: pass
  conditions: pass
set_up: example-meter-scale
tables:
  runs: data/example-meter-mass/runs.csv
