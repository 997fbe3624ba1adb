//! Cuts and chips of a small wafer that can be worked out by hand, and the checker's view of them.

use dicegrid_model::{
    Axis, Die, Fate, Goal, Grid, Job, Lattice, MILLIMETRE as MM, Packing, Plate, Point, Rect,
    Rules, Shot, ShotMap, Size, Street, Wafer, Workpiece, check,
};

/// One die of 8 mm in a cell of 10 mm, on a wafer of 36 mm. The four shots around the centre are
/// good. A fifth, to their right, is exposed but lost over the rim.
fn example() -> (Job, Packing) {
    let wafer = Wafer {
        edge: 0,
        ..Wafer::new(36 * MM)
    };
    let job = Job {
        dies: vec![Die::new("a", Size::new(8 * MM, 8 * MM))],
        rules: Rules {
            street: Street::even(2 * MM),
            wafer: Some(wafer.clone()),
            ..Rules::default()
        },
    };
    let grid = Grid {
        columns: vec![10 * MM],
        rows: vec![10 * MM],
    };
    let mut plate = Plate::new(grid, job.rules.frame.margins);
    plate.dies.push(job.place(0, false, Point::default()));
    let shot = |(column, row)| Shot {
        column,
        row,
        complete: column < 1,
    };
    let map = ShotMap {
        wafer,
        lattice: Lattice::through(Point::new(-30 * MM, 20 * MM), plate.size),
        shots: [(-1, 0), (0, 0), (1, 0), (-1, -1), (0, -1)]
            .map(shot)
            .into(),
        good: vec![(0, 4)],
    };
    plate.saw_along_grid(&job, map, 1);
    let packing = Packing::new(vec![plate], vec![Goal::of_plates(1, 1)]);
    (job, packing)
}

#[test]
fn every_die_has_its_shot_its_piece_and_its_fate() {
    let (job, packing) = example();
    let wafer = Workpiece::all(&job, &packing).last().unwrap();
    assert_eq!(wafer.cuts(Axis::X), [-10 * MM, 0, 10 * MM]);

    let chips = Vec::from_iter(wafer.chips());
    let (exposed, others) = chips.split_at(5);
    let (good, lost) = (Fate::Good, Fate::OutsideUsableArea);
    let fates = exposed.iter().map(|chip| (chip.shot.unwrap(), chip.fate));
    assert!(fates.eq([good, good, lost, good, good].into_iter().enumerate()));
    assert_eq!(exposed[0].piece, Rect::of_sides([-10 * MM, 0, 0, 10 * MM]));
    assert_eq!(exposed[0].size.width, 10 * MM - job.rules.kerf());
    assert!(others.iter().all(|chip| chip.fate == Fate::NotExposed));
    // These are the 5 × 5 points from 30 mm below and left of the centre, less the five shots.
    assert_eq!(others.len(), 20);
    assert_eq!(wafer.good_chips().count(), 4);
}

#[test]
fn the_checker_judges_cuts_and_counts_from_the_geometry() {
    let fault_after = |tamper: fn(&mut Plate)| {
        let (job, mut packing) = example();
        tamper(&mut packing.plates[0]);
        let outcome = check::packing(&job, &packing, None);
        outcome.map_or_else(|error| error.to_string(), |()| "none".into())
    };
    assert_eq!(fault_after(|_| {}), "none");
    let faults = [
        (
            fault_after(|it| it.plans[0].cuts[0].insert(2, 5 * MM)),
            "is cut through",
        ),
        (
            fault_after(|it| it.plans[0].cuts[1].truncate(2)),
            "is not cut out",
        ),
        (
            fault_after(|it| it.plans[0].wafers = 2),
            "wafers needed is wrong",
        ),
        (fault_after(|it| it.plans.clear()), "one dicing plan"),
        (fault_after(|it| it.grid = None), "no grid"),
        (
            fault_after(|it| {
                let map = it.shot_map.as_mut().unwrap();
                map.shots[2].complete = true;
                map.good[0].1 = 5;
            }),
            "wrongly taken as complete",
        ),
    ];
    for (fault, expected) in faults {
        assert!(fault.contains(expected), "{fault}");
    }
}
