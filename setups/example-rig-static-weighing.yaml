# 模拟数据，并非真实检定。Simulated data, not a real verification.
# 计量标准装置：复制本文件，改成本机构的设备；此后每次检定只填一张记录表。
# A set-up. Copy it and put in your own equipment; each verification is then one record form.
procedure: rig_static_weighing
measurement_standard:
  name: 液体流量标准装置检定装置
  range: (40 ~ 1000) kg
  uncertainty: M1 等级
  certificate: SIM-KH-030
  valid_until: 2029-12-31
record: {specimen: true}  # 正式使用时删去此行 Delete this line in your own
equipment:
  W-M1:
    type: weights
    class: M1
    density: 8000 kg/m3
    error: {mpe: 50 ppm}
    stability: {mpe: 5 ppm}
    certificate: SIM-W-M1
    valid_until: 2028-12-31
  TM-1:
    type: sensor
    name: 计时器
    error: {mpe: 0.001 %}
    certificate: SIM-TM-1
    valid_until: 2028-12-31
    reads: [time_single, time_multi, duration]
  FM-1:
    type: sensor
    name: 检定用流量计
    certificate: SIM-FM-1
    valid_until: 2028-12-31
    reads: [pulses_single, pulses_multi, mass_flow]
form:
  benches: [A, B]
