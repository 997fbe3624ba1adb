# yaml-language-server: $schema=../../docs/job.schema.json
# A made-up shuttle, which docs/running.md takes from the quote to the re-order.
fewest_wafers: true
same_chip: true
yield: 90%
street: 100um
wafer: {diameter: 200mm, pitch: [16mm, 16mm]}
prices: {mask: 120000, wafer: 2500}
dies: week-1.csv
