# 模拟数据，并非真实检定。Simulated data, not a real verification.
format: 1
procedure: meter_error
kind: calibration
date: 2026-05-18
record:
  number: SIM-R-2026-033
  certificate: SIM-C-2026-033
  customer: 示例单位
  place: 示例实验室
  specimen: true
  remarks: 模拟数据 Simulated data
  basis: SIM-ZD-07《液体流量计校准方法》
  customer_address: 示例地址
  received: 2026-05-11
item:
  serial: T-301
  name: 涡轮流量计
  bore: DN50
  k_factor: 50 /L
ambient:
  temperature: 20.3 °C
  humidity: 48 %
  pressure: 101.2 kPa
checks:
  leak_tightness: pass
  conditions: pass
set_up: example-meter-error
cmc: 0.04 %
conformity: {limit: 0.5 %, rule: guarded}
tables:
  runs: data/example-meter-calibration/runs.csv
example:
  shows: 按委托方的三个流量点校准，列为偏离 · The customer's three flows are printed as a deviation
