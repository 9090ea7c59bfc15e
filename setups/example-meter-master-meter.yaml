# 模拟数据，并非真实检定。Simulated data, not a real verification.
# 计量标准装置：复制本文件，改成本机构的设备；此后每次检定只填一张记录表。
# A set-up. Copy it and put in your own equipment; each verification is then one record form.
procedure: meter_error
measurement_standard:
  name: 标准表法油流量标准装置
  range: (100 ~ 500) L/min
  uncertainty: U = 0.08 % (k = 2)
  certificate: SIM-KH-029
  valid_until: 2029-12-31
record: {specimen: true}  # 正式使用时删去此行 Delete this line in your own
equipment:
  MM-2:
    type: master_meter
    stability: {mpe: 20 ppm}
    k_factor:
      - {flow: 100 L/min, k_factor: {value: 120 /L, U: 0.08 %, k: 2}}
      - {flow: 300 L/min, k_factor: {value: 120 /L, U: 0.08 %, k: 2}}
      - {flow: 500 L/min, k_factor: {value: 120 /L, U: 0.08 %, k: 2}}
    certificate: SIM-MM-2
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
  PG-2:
    type: sensor
    name: 数字压力计
    class: 0.1
    error: {mpe: 0.2 %}
    certificate: SIM-PG-2
    valid_until: 2027-02-15
    reads: [p_standard]
reference: MM-2
liquid: {name: product, hydrometer: {value: 838.7 kg/m3, mpe: 0.5 kg/m3}, temperature: 24.0 °C}
form:
  columns: [pulses, t_change, p_change]
