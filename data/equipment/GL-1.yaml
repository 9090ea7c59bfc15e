# 模拟数据，并非真实检定。Simulated data, not a real verification.
type: sensor
name: 标准玻璃量器
class: 2
error: {mpe: 0.1 %}
certificate: SIM-GL-1
valid_until: 2028-12-31
