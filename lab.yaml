# 本机构的信息，印在每份记录和证书上。均可留空。
# The laboratory, as every record and certificate prints it. Any key may stay empty.
name:
name_en:
authorisation:  # 计量检定机构授权证书号
address:
phone:
# logo: logo.png  # 机构标志，PNG 或 JPEG 图片 A PNG or JPEG picture
options:  # 各任务 options 的默认值 Defaults for every job's options
  language: zh
numbers:  # 新记录表自动取下一个空号 A new form takes the next free number: {year} 年份, {nnnn} 流水号
  record: JL{year}-{nnnn}
  certificate: JD{year}-{nnnn}
