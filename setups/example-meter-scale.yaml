# 模拟数据，并非真实检定。Simulated data, not a real verification.
# 计量标准装置：复制本文件，改成本机构的设备；此后每次检定只填一张记录表。
# A set-up. Copy it and put in your own equipment; each verification is then one record form.
procedure: meter_error
measurement_standard:
  name: 静态质量法水流量标准装置
  range: (100 ~ 500) L/min
  uncertainty: U = 0.01 % (k = 2)
  certificate: SIM-KH-028
  valid_until: 2029-12-31
record: {specimen: true}  # 正式使用时删去此行 Delete this line in your own
equipment:
  SC-1:
    type: scale
    reads: [mass]
    error: {U: 0.01 %, k: 2}
    stability: {mpe: 20 ppm}
    certificate: SIM-SC-1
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
    reads: [t_standard]
  PG-1:
    type: sensor
    name: 数字压力计
    class: 0.1
    error: {mpe: 0.2 %}
    certificate: SIM-PG-1
    valid_until: 2028-12-31
    reads: [p_meter]
reference: SC-1
liquid: {name: water, density_20: {value: 998.21 kg/m3, mpe: 0.05 kg/m3}}
form:
  columns: [pulses, t_change, p_change]
