# A 100 mL flask, weighed by the equation that is JJG 259 (5). The source gives 100.014 mL with u = 0.00089 mL.
# The class, neck factor, level and date are placeholders. It is no metal tank, so it gets its volume and no certificate.
format: 1
procedure: tank_gravimetric
kind: initial
date: 2026-01-01
record:
  source: EURAMET cg-19 v4.1, section 7, via github.com/unilker/uncertainty. Class, neck, level and date are placeholders.
  specimen: true
item:
  serial: EURAMET cg-19
  class: 1
  nominal_volume: 100 mL
  neck_factor: 0.3 mL/mm
  expansion: {value: 1e-5 /°C, mpe: 5 %}
equipment:
  mass standards: {type: weights, density: {value: 8.0 g/cm3, mpe: 0.06 g/cm3}}
  balance: {type: scale, reads: [mass], error: {u: 0.000114 g}}
  thermometer: {type: sensor, reads: [t_water], error: {u: 0.0045 °C}}
  air: {type: sensor, reads: [air_density], error: {u: 1.74e-6 g/cm3}}
extra:
  repeatability: {u: 0.0008222 mL, dof: 9}
  purity of the water: {mpe: 5 ppm}
  temperature of the wall: {mpe: 0.288 ppm}
tables:
  runs: data/published-tank-cg19/runs.csv
options:
  language: en
  water_density: tanaka
example:
  published:
    results.volume: 0.100014
    results.volume.u: 0.00000089
