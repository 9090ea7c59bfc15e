# 模拟数据，并非真实检定。Simulated data, not a real verification.
notebook: comparison
parameters:
  standard: BP-1
  table: data/example-duties/comparison.csv
  unit: '%'
record: {specimen: true}
