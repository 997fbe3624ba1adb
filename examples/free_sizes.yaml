# yaml-language-server: $schema=../docs/job.schema.json
# A made-up run whose customers chose their dies' sizes freely. `dicegrid compare` dices it in all four ways.
wafer: 100mm
street: 80um
plate: [22mm, 22mm]
saw: {slots: 30, min_index: 200um, min_block: 3mm}
prices: {wafer: 900}

dies:
  - {name: radar, customer: Acme, width: 7.9mm, height: 5.9mm, order: 100}
  - {name: mixer, customer: Acme, width: 3.1mm, height: 2.3mm, order: 100}
  - {name: sensor, customer: Borel, width: 6.4mm, height: 3.6mm, order: 100}
  - {name: heater, customer: Borel, width: 9.2mm, height: 1.3mm, order: 100}
  - {name: logic, customer: Cantor, width: 4.7mm, height: 4.4mm, order: 100}
  - {name: adc, customer: Cantor, width: 2.6mm, height: 1.9mm, order: 100}
  - {name: pll, customer: Cantor, width: 1.7mm, height: 1.5mm, order: 100}
  - {name: laser, customer: Dirac, width: 5.3mm, height: 2.1mm, order: 100}
  - {name: filter, customer: Dirac, width: 3.8mm, height: 3.5mm, order: 100}
  - {name: diode, customer: Dirac, width: 1.2mm, height: 2.9mm, order: 100}
