# A real field proving of a diesel meter on a ball prover. The source gives a meter factor of 1.04234, which is an
# error of 100 (1 / 1.04234 - 1) = -4.062 %. Its prover is certified at 60 °F, and its units are kept as they stand.
# It records no inspections or certificates, and none are invented here: the job gets its result and no certificate.
format: 1
procedure: meter_error
kind: in_service
date: 2026-01-01  # a placeholder, as are the kind, the class and the flow range
record:
  source: A proving report in the public repository github.com/joe02740/energycal. Date, class and flow range are placeholders.
  specimen: true
item:
  serial: published proving
  class: 0.2
  k_factor: 200 N/gal
  min_flow: 100 gal/min
  max_flow: 500 gal/min
liquid:
  name: diesel
  api_gravity: 37.7
reference: ball prover
equipment:
  ball prover:
    type: ball_prover
    volume: 0.955332 bbl
    reference_temperature: 60 °F
    diameter: 6.065 in
    wall_thickness: 0.280 in
    modulus: 2.8e7 psi
    expansion: 2.88e-5 /°F
tables:
  runs: data/published-meter-ball-prover/runs.csv
options:
  language: en
example:
  published:
    results.error: -4.062
