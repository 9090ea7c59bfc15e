# A real waterdraw of a 120 L compact prover. The source gives 120.23528 L at 15 °C, which is 120.24913 L at 20 °C.
# It records no inspections or certificates, and none are invented here: the job gets its volume and no certificate.
# The measure's volume is restated at 20 °C, and the material constants are inferred from the source's printed factors.
format: 1
procedure: prover_volumetric
kind: initial
date: 2026-01-01  # a placeholder, as is the kind
record:
  source: A calibration firm's public records, via github.com/Mayatanadhir/erp.gmtm-dz.com. The date is a placeholder.
  specimen: true
item:
  serial: published waterdraw
  type: piston
  diameter: 311.15 mm
  wall_thickness: 22.225 mm
  modulus: 196.5 GPa
  linear_expansion: 10.8e-6 /°C
  rod_expansion: 1.44e-6 /°C
equipment:
  test measure:
    type: tank
    volume: 120.21813 L
    expansion: 51.8e-6 /°C
tables:
  runs: data/published-prover-waterdraw/runs.csv
example:
  published:
    results.volume: 120.24913
