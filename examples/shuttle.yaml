# yaml-language-server: $schema=../docs/job.schema.json
# A made-up university shuttle: 25 dies for one scanner field, stepped across 200 mm wafers.
street: 80um
plate: [26mm, 33mm]
objective: aspect
params: {max_ratio: 1.5}
wafer: {diameter: 200mm, edge: 3mm}
saw: {blade: 35um, kerf: 45um}

dies:
  - {name: riscv_soc, width: 6.4mm, height: 5.8mm, order: 200}
  - {name: image_sensor, width: 6.2mm, height: 5.6mm, rotate: false, order: 120}
  - {name: neural_engine, width: 5.9mm, height: 5.2mm}
  - {name: fpga_fabric, width: 5.7mm, height: 4.9mm}
  - {name: sram_8mbit, width: 6.3mm, height: 4.1mm, count: 2}
  - {name: radar_77ghz, width: 5.1mm, height: 4.2mm, rotate: false}
  - {name: crypto_core, width: 4.8mm, height: 4.0mm}
  - {name: serdes_28g, width: 5.6mm, height: 3.1mm}
  - {name: eeg_frontend, width: 4.9mm, height: 3.2mm, order: 300}
  - {name: spad_array, width: 4.1mm, height: 3.9mm}
  - {name: class_d_amp, width: 4.2mm, height: 3.0mm}
  - {name: lidar_tdc, width: 5.8mm, height: 2.3mm}
  - {name: ble_radio, width: 3.9mm, height: 3.2mm, count: 2}
  - {name: sar_adc, width: 4.7mm, height: 2.2mm, order: 150}
  - {name: buck_converter, width: 3.1mm, height: 2.9mm}
  - {name: student_tiles, width: 4.0mm, height: 2.3mm, count: 3, order: 600}
  - {name: pll_5ghz, width: 3.0mm, height: 2.2mm}
  - {name: rfid_tag, width: 2.8mm, height: 2.1mm}
  - {name: bandgap, width: 2.3mm, height: 2.0mm}
  - {name: process_monitor, width: 6.0mm, height: 2.2mm, count: 2, rotate: false}
