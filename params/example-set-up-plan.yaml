# 模拟数据，并非真实检定。Simulated data, not a real verification.
notebook: set_up_plan
date: 2026-05-11
parameters:
  set_up: example-meter-error
  target: 0.05 %
record: {specimen: true}
