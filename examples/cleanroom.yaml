# The job of docs/tutorials/cleanroom.md, as KLayout's dialog makes it: six devices on three contact masks.
run: Lab 7
street: 200um
wafer: {diameter: 4in, edge: 5mm, thickness: 525um}
stepping: no
saw: {blade: 50um}
marks:
  - {gds: devices/devices.gds, cell: ALIGN, at: [-40mm, 0]}
  - {gds: devices/devices.gds, cell: ALIGN, at: [40mm, 0]}
labels: {layer: 3/0, height: 140um}
dicing_marks: {layer: 3/0}
masks:
  mesa: {layers: 1/0, tone: polygons clear}
  oxide: {layers: 2/0, tone: polygons clear}
  metal: {layers: 3/0, tone: polygons clear}
dies:
  - {name: MIXER, gds: devices/devices.gds, cell: MIXER, order: 6}
  - {name: SENSOR, gds: devices/devices.gds, cell: SENSOR, order: 12}
  - {name: HALL_BAR, gds: devices/devices.gds, cell: HALL_BAR, order: 30}
  - {name: HEATER, gds: devices/devices.gds, cell: HEATER, order: 20}
  - {name: TLM, gds: devices/devices.gds, cell: TLM, order: 16}
  - {name: DIODE, gds: devices/devices.gds, cell: DIODE, order: 60}
