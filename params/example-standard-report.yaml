# 模拟数据，并非真实检定。Simulated data, not a real verification.
notebook: standard_report
date: 2026-06-15
parameters:
  set_up: example-meter-error
  stability: example-stability
  repeatability: example-repeatability
  uncertainty_report: example-uncertainty-report
  comparison: example-comparison
  set_up_plan: example-set-up-plan
  principle: 液体依次流过被检流量计和球式体积管。置换球经过两个检测开关之间时，记下流量计的脉冲数。
  environment: 温度 (5 ~ 45) ℃，相对湿度 (35 ~ 95) %，大气压力 (86 ~ 106) kPa。
  higher_standard: 二等金属量器标准装置，(200 ~ 2000) L，MPE ±0.025 %
  items_verified: 液体容积式流量计，(100 ~ 500) L/min，0.2 级及以下
record: {specimen: true}
