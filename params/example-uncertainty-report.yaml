# 模拟数据，并非真实检定。Simulated data, not a real verification.
notebook: uncertainty_report
parameters:
  record: example-meter-error
record: {specimen: true}
