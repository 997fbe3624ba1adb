# yaml-language-server: $schema=../../docs/job.schema.json
# A made-up shuttle, which docs/tutorials/shuttle.md takes from the quote to the customers' folders.
fewest_wafers: true    # Choose how often each design is on the plate.
same_chip: true        # All chips of a design have one size.
yield: 90%             # The share of the chips that will work, unless the table gives another.
street: 100um          # The space between designs, for the saw.
wafer: {diameter: 200mm, pitch: [16mm, 16mm]}    # The stepper exposes the plate every 16 mm.
prices: {mask: 120000, wafer: 2500}              # For all masks together, and for each wafer.
dies: week-1.csv
