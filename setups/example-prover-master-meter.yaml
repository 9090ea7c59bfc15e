# 模拟数据，并非真实检定。Simulated data, not a real verification.
# 计量标准装置：复制本文件，改成本机构的设备；此后每次检定只填一张记录表。
# A set-up. Copy it and put in your own equipment; each verification is then one record form.
procedure: prover_master_meter
measurement_standard:
  name: 标准表法体积管检定装置
  range: (500 ~ 10000) L
  uncertainty: U = 0.03 % (k = 2)
  certificate: SIM-KH-024
  valid_until: 2029-12-31
record: {specimen: true}  # 正式使用时删去此行 Delete this line in your own
equipment:
  MP-1:
    type: ball_prover
    volume: {value: 1000.31 L, U: 0.03 %, k: 2}
    diameter: {value: 254.5 mm, mpe: 0.5 mm}
    wall_thickness: {value: 9.3 mm, mpe: 0.3 mm}
    modulus: {value: 206 GPa, mpe: 5 %}
    expansion: {value: 35e-6 /°C, mpe: 5 %}
    stability: {mpe: 20 ppm}
    certificate: SIM-MP-1
    valid_until: 2028-12-31
    method: volumetric
  MM-1:
    type: master_meter
    certificate: SIM-MM-1
    valid_until: 2028-12-31
  TH-1:
    type: sensor
    name: 数字温度计
    error: {mpe: 0.05 °C}
    certificate: SIM-TH-1
    valid_until: 2028-12-31
    reads: [t_meter]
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
    reads: [p_meter]
  PG-2:
    type: sensor
    name: 数字压力计
    class: 0.1
    error: {mpe: 0.2 %}
    certificate: SIM-PG-2
    valid_until: 2027-02-15
    reads: [pressure]
liquid: {name: fuel_oil, description: 0 号柴油, density_15: {value: 845.0 kg/m3, mpe: 0.3 kg/m3}}
form:
  columns: [duration]
