# 模拟数据，并非真实检定。Simulated data, not a real verification.
# 计量标准装置：复制本文件，改成本机构的设备；此后每次检定只填一张记录表。
# A set-up. Copy it and put in your own equipment; each verification is then one record form.
procedure: tank_gravimetric
measurement_standard:
  name: 一等金属量器标准装置
  range: (5 ~ 10) L
  uncertainty: MPE ±0.005 %
  certificate: SIM-KH-020
  valid_until: 2029-12-31
record: {specimen: true}  # 正式使用时删去此行 Delete this line in your own
equipment:
  W-F2:
    type: weights
    class: F2
    density: 7850 kg/m3
    error: {mpe: 16 ppm}
    stability: {mpe: 2 ppm}
    certificate: SIM-W-F2
    valid_until: 2028-12-31
    reads: [weights]
  BAL-1:
    type: scale
    error: {mpe: 0.015 g}
    stability: {mpe: 1 ppm}
    certificate: SIM-BAL-2
    valid_until: 2028-12-31
    reads: [weights]
  TH-0:
    type: sensor
    name: 精密数显温度计
    error: {mpe: 0.01 °C}
    certificate: SIM-TH-0
    valid_until: 2028-12-31
    reads: [t_water]
  AIR-1:
    type: sensor
    name: 空气密度测量仪
    error: {U: 0.0002 kg/m3, k: 2}
    certificate: SIM-AIR-1
    valid_until: 2028-12-31
    reads: [air_density]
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
    reads: [level]
extra:
  残留水量: {mpe: 20 ppm}
