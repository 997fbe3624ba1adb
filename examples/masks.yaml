# Six devices become three contact masks for a 4 inch wafer, with all that the saw's operator needs.
run: Lab 7
street: 200um
wafer: {diameter: 4in, edge: 5mm, thickness: 525um}
stepping: no
saw: {blade: 50um, resolution: 1um, tape: blue PVC of 80 µm, blade_height: 60um}
marks:
  - {gds: devices/devices.gds, cell: ALIGN, at: [-40mm, 0]}
  - {gds: devices/devices.gds, cell: ALIGN, at: [40mm, 0]}
labels: {layer: 3/0, text: "{name} {chip}", height: 140um}
dicing_marks: {layer: 3/0}
masks:
  mesa: {layers: 1/0, tone: polygons dark, reading: "right reading, chrome down"}
  oxide: {layers: 2/0, tone: polygons clear, reading: "right reading, chrome down"}
  metal: {layers: 3/0, tone: polygons clear, reading: "right reading, chrome down"}
dies:
  - {name: diode, gds: devices/devices.gds, cell: DIODE, order: 60}
  - {name: tlm, gds: devices/devices.gds, cell: TLM, order: 16}
  - {name: hall_bar, gds: devices/devices.gds, cell: HALL_BAR, order: 30}
  - {name: heater, gds: devices/devices.gds, cell: HEATER, order: 20}
  - {name: sensor, gds: devices/devices.gds, cell: SENSOR, order: 12}
  - {name: mixer, gds: devices/devices.gds, cell: MIXER, order: 6}
