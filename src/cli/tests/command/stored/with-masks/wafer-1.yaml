format: 1
workpiece:
  shape: round
  diameter_mm: 50.8
  flat_mm: 15.88
street_mm: 0.08
saw:
  kerf_mm: 0.04
  feed_mm_s: 5.0
  spindle_rpm: 35000
  slots: 30
estimated_time_s: 193.0
channels:
- name: CH1
  theta_deg: 0
  index_table:
    start_mm: -20.675625
    cuts: 12
    steps:
    - index_mm: 1.08
      repeat: 1
    - index_mm: 7.08
      repeat: 1
    - index_mm: 1.78
      repeat: 1
    - index_mm: 6.08
      repeat: 1
  cuts:
  - position_mm: -20.675625
    index_mm: 0.0
    length_mm: 29.507864
  - position_mm: -19.595625
    index_mm: 1.08
    length_mm: 32.3216
  - position_mm: -12.515625
    index_mm: 7.08
    length_mm: 44.204936
  - position_mm: -10.735625
    index_mm: 1.78
    length_mm: 46.039388
  - position_mm: -4.655625
    index_mm: 6.08
    length_mm: 49.939368
  - position_mm: -3.575625
    index_mm: 1.08
    length_mm: 50.29413
  - position_mm: 3.504375
    index_mm: 7.08
    length_mm: 50.314186
  - position_mm: 5.284375
    index_mm: 1.78
    length_mm: 49.688444
  - position_mm: 11.364375
    index_mm: 6.08
    length_mm: 45.43175
  - position_mm: 12.444375
    index_mm: 1.08
    length_mm: 44.285326
  - position_mm: 19.524375
    index_mm: 7.08
    length_mm: 32.493616
  - position_mm: 21.304375
    index_mm: 1.78
    length_mm: 27.661062
- name: CH2
  theta_deg: 90
  index_table:
    start_mm: -21.808715
    cuts: 7
    steps:
    - index_mm: 6.08
      repeat: 1
    - index_mm: 9.08
      repeat: 1
  cuts:
  - position_mm: -21.808715
    index_mm: 0.0
    length_mm: 26.0415
  - position_mm: -15.728715
    index_mm: 6.08
    length_mm: 39.88822
  - position_mm: -6.648715
    index_mm: 9.08
    length_mm: 48.641463
  - position_mm: -0.568715
    index_mm: 6.08
    length_mm: 49.52072
  - position_mm: 8.511285
    index_mm: 9.08
    length_mm: 47.863054
  - position_mm: 14.591285
    index_mm: 6.08
    length_mm: 41.581456
  - position_mm: 23.671285
    index_mm: 9.08
    length_mm: 18.420668
chips:
- name: "mixer"
  count: 7
  width_mm: 6.04
  height_mm: 7.04
- name: "mixer"
  count: 6
  width_mm: 9.04
  height_mm: 1.04
- name: "pll"
  count: 6
  width_mm: 9.04
  height_mm: 1.74
- name: "lna"
  count: 6
  width_mm: 6.04
  height_mm: 1.74
- name: "wide"
  count: 4
  width_mm: 9.04
  height_mm: 7.04
- name: "square"
  count: 4
  width_mm: 6.04
  height_mm: 6.04
