# 本机构的信息，印在每份记录和证书上。均可留空。
# The laboratory, as every record and certificate prints it. Any key may stay empty.
name:
name_en:
authorisation:  # 计量检定机构授权证书号
address:
phone:
options:  # 各任务 options 的默认值 Defaults for every job's options
  language: zh
