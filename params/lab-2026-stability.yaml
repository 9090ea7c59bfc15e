# 模拟数据，并非真实检定。Simulated data, not a real verification.
notebook: stability
parameters:
  standard: S2-200A
record: {specimen: true}
