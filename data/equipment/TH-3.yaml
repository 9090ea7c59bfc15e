# 模拟数据，并非真实检定。Simulated data, not a real verification.
type: sensor
name: 数字温度计
error: {mpe: 0.05 °C}
certificate: SIM-TH-3
valid_until: 2026-06-30
