# 模拟数据，并非真实检定。Simulated data, not a real verification.
notebook: stability
parameters:
  standard: BP-1
  table: data/example-duties/check-meter.csv
  unit: /L
  limit: 0.03 %
  reference_value: 50.021 /L
record: {specimen: true}
