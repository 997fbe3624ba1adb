# yaml-language-server: $schema=../docs/job.schema.json
# A made-up reticle that no single grid cuts. Each customer gets chips of exactly their die's size.
dicing: plans
wafer: 3in
street: 100um
saw: {slots: 30, min_index: 200um}
prices: {wafer: 900}

dies:
  - {name: radar, customer: Acme, width: 7.9mm, height: 5.9mm, order: 20, at: [0mm, 0mm]}
  - {name: mixer, customer: Acme, width: 3.9mm, height: 2.9mm, order: 40, at: [[8mm, 0mm], [8mm, 3mm]]}
  - {name: sensor, customer: Borel, width: 4.9mm, height: 3.9mm, order: 20, at: [0mm, 6mm]}
  - {name: logic, customer: Cantor, width: 6.9mm, height: 3.9mm, order: 20, at: [5mm, 6mm]}
