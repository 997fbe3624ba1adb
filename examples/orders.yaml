# yaml-language-server: $schema=../docs/job.schema.json
# Seven made-up customers, each of whom orders chips. dicegrid chooses the copies on the reticle.
fewest_wafers: true
same_chip: true  # All chips of a die have one size, as a packager needs them.
wafer: 200mm
street: 80um

dies:
  - {name: motor_driver, width: 3.4mm, height: 2.9mm, order: 3000}
  - {name: sar_adc, width: 2.4mm, height: 1.8mm, order: 4000}
  - {name: ble_radio, width: 3.9mm, height: 3.2mm, order: 1200}
  - {name: rfid_tag, width: 1.9mm, height: 1.7mm, order: 2500}
  - {name: riscv_soc, width: 5.1mm, height: 3.9mm, order: 400}
  - {name: image_sensor, width: 5.2mm, height: 4.6mm, order: 150, rotate: false}
  - {name: process_monitor, width: 5.0mm, height: 1.8mm}
