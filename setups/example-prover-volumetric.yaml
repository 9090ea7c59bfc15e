# 模拟数据，并非真实检定。Simulated data, not a real verification.
# 计量标准装置：复制本文件，改成本机构的设备；此后每次检定只填一张记录表。
# A set-up. Copy it and put in your own equipment; each verification is then one record form.
procedure: prover_volumetric
measurement_standard:
  name: 容积法体积管检定装置
  range: (200 ~ 5000) L
  uncertainty: MPE ±0.025 %
  certificate: SIM-KH-022
  valid_until: 2029-12-31
record: {specimen: true}  # 正式使用时删去此行 Delete this line in your own
equipment:
  T-500:
    type: tank
    class: 2
    volume: {value: 500 L, mpe: 0.025 %}
    expansion: {value: 50e-6 /°C, mpe: 5 %}
    stability: {mpe: 20 ppm}
    certificate: SIM-T-500
    valid_until: 2028-12-31
  T-200:
    type: tank
    class: 2
    volume: {value: 200 L, mpe: 0.025 %}
    expansion: {value: 50e-6 /°C, mpe: 5 %}
    stability: {mpe: 20 ppm}
    certificate: SIM-T-200
    valid_until: 2028-12-31
  TH-1:
    type: sensor
    name: 数字温度计
    error: {mpe: 0.05 °C}
    certificate: SIM-TH-1
    valid_until: 2028-12-31
    reads: [t_standard]
  TH-2:
    type: sensor
    name: 数字温度计
    error: {mpe: 0.05 °C}
    certificate: SIM-TH-2
    valid_until: 2028-12-31
    reads: [t_inlet, t_outlet]
  PG-1:
    type: sensor
    name: 数字压力计
    class: 0.1
    error: {mpe: 0.2 %}
    certificate: SIM-PG-1
    valid_until: 2028-12-31
    reads: [pressure]
form:
  columns: [duration]
