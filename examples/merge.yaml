# yaml-language-server: $schema=../docs/job.schema.json
# Customers' layouts on a contact mask for a cleanroom's 100 mm wafers, with two alignment marks.
street: 200um
objective: aspect
wafer: {diameter: 4in, edge: 5mm}
full_wafer: true
fill: true
marks:
  - {gds: marks/cross.gds, at: [-40mm, 0]}
  - {gds: marks/cross.gds, at: [40mm, 0]}

dies:
  - {name: adc, gds: layouts/adc.gds, count: 2, order: 400}
  - {name: lna, gds: layouts/lna.gds, cell: TOP, rotate: true}
  - {name: pll, gds: layouts/pll.gds, width: 2250um, height: 1100um}
  - {name: test_structures, width: 1mm, height: 1mm, blank: yes}
