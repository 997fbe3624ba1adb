# yaml-language-server: $schema=../docs/job.schema.json
# Submissions as they were sent, merged as a foundry asks. `dicegrid inspect` tells what is wrong with one of them.
dies:
  - submissions/
  - {name: mixer, count: 2}

layer_map: {8/4: 8/0, 999/0: drop}
keep_layers: [8/0, 9/*, 235/4]
layers: {cuts: none}
replace_cells: [{cells: "*_BB", gds: foundry_cells/pads.gds}]
database_unit: 1nm
top_cell: RUN_7
