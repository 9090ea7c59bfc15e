# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: meter_error
kind: subsequent
date: 2026-05-18
record:
  number: SIM-R-2026-034
  certificate: SIM-C-2026-034
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
item:
  serial: M-208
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
set_up: example-meter-error
as_found:
  k_factor: 49.7 /L
tables:
  as_found: data/example-meter-adjusted/as_found.csv
  runs: data/example-meter-adjusted/runs.csv
