# 模拟数据，并非真实检定。Simulated data, not a real verification.
notebook: repeatability
parameters:
  standard: BP-1
  unit: '%'
  readings: data/example-duties/repeatability-2026.csv
  at_set_up: data/example-duties/repeatability-2024.csv
record: {specimen: true}
