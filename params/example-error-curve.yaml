# 模拟数据，并非真实检定。Simulated data, not a real verification.
notebook: error_curve
parameters:
  record: example-meter-error
  at_flows: [150, 250]
record: {specimen: true}
