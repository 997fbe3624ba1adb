# yaml-language-server: $schema=../docs/job.schema.json
# A small reticle as a foundry takes it. Four places are announced, and the solver seats the other dies.
street: [80um, 120um]
frame: {margin: [100um, 500um, 100um, 500um], gds: frames/ring.gds}
lens: 31mm
max_oversize: 1mm
wafer:
  diameter: 3in
  pitch: [6.5mm, 5mm]
  offset: centred
  keep_out: [[-8mm, -40mm, 8mm, -27mm]]
  min_dies_per_shot: 3
map:
  - [adc, pll, lna]
  - [adc, ~, ~]

dies:
  - {name: adc, gds: layouts/adc.gds, count: 2}
  - {name: pll, gds: layouts/pll.gds}
  - {name: lna, gds: layouts/lna.gds}
  - {name: monitor, width: 1.7mm, height: 1.1mm, max_oversize: 100um, blank: yes}
