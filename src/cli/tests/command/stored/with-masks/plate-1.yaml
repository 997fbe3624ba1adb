format: 1
workpiece:
  shape: rectangle
  width_mm: 15.16
  height_mm: 16.02
street_mm: 0.08
saw:
  kerf_mm: 0.04
  feed_mm_s: 5.0
  spindle_rpm: 35000
  slots: 30
estimated_time_s: 41.0
channels:
- name: CH1
  theta_deg: 0
  index_table:
    start_mm: 0.0
    cuts: 5
    steps:
    - index_mm: 1.78
      repeat: 1
    - index_mm: 6.08
      repeat: 1
    - index_mm: 1.08
      repeat: 1
    - index_mm: 7.08
      repeat: 1
  cuts:
  - position_mm: 0.0
    index_mm: 0.0
    length_mm: 15.16
  - position_mm: 1.78
    index_mm: 1.78
    length_mm: 15.16
  - position_mm: 7.86
    index_mm: 6.08
    length_mm: 15.16
  - position_mm: 8.94
    index_mm: 1.08
    length_mm: 15.16
  - position_mm: 16.02
    index_mm: 7.08
    length_mm: 15.16
- name: CH2
  theta_deg: 90
  index_table:
    start_mm: 0.0
    cuts: 3
    steps:
    - index_mm: 9.08
      repeat: 1
    - index_mm: 6.08
      repeat: 1
  cuts:
  - position_mm: 0.0
    index_mm: 0.0
    length_mm: 16.02
  - position_mm: 9.08
    index_mm: 9.08
    length_mm: 16.02
  - position_mm: 15.16
    index_mm: 6.08
    length_mm: 16.02
chips:
- name: "mixer"
  count: 1
  width_mm: 6.04
  height_mm: 7.04
- name: "mixer"
  count: 1
  width_mm: 9.04
  height_mm: 1.04
- name: "pll"
  count: 1
  width_mm: 9.04
  height_mm: 1.74
- name: "lna"
  count: 1
  width_mm: 6.04
  height_mm: 1.74
- name: "wide"
  count: 1
  width_mm: 9.04
  height_mm: 7.04
- name: "square"
  count: 1
  width_mm: 6.04
  height_mm: 6.04
