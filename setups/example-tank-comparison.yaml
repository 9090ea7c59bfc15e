# 模拟数据，并非真实检定。Simulated data, not a real verification.
# 计量标准装置：复制本文件，改成本机构的设备；此后每次检定只填一张记录表。
# A set-up. Copy it and put in your own equipment; each verification is then one record form.
procedure: tank_comparison
measurement_standard:
  name: 二等金属量器标准装置
  range: (200 ~ 2000) L
  uncertainty: MPE ±0.025 %
  certificate: SIM-KH-021
  valid_until: 2029-12-31
record: {specimen: true}  # 正式使用时删去此行 Delete this line in your own
equipment:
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
    reads: [t_tank]
  GL-1:
    type: sensor
    name: 标准玻璃量器
    class: 二等
    error: {mpe: 0.1 %}
    certificate: SIM-GL-1
    valid_until: 2028-12-31
    reads: [volume_added]
  VER-1:
    type: sensor
    name: 读数游标
    error: {mpe: 0.1 mm}
    certificate: SIM-VER-1
    valid_until: 2028-12-31
    reads: [level_1, level_2, level_3]
