//! The offset against all offsets, on wafers so small that they can be tried.

use crate::jobs::{job_of, objective_of, solve};
use dicegrid_model::{Job, Layout, Mark, Plate, Point, Rect, Rules, Size, Unwatched, Wafer};
use fastrand::Rng;

/// The scarcest die's good chips over its demand, and all good chips.
fn harvest(job: &Job, plate: &Plate, wafer: Wafer, offset: Point) -> (f64, u64) {
    let size = plate.size();
    let mut good = vec![0; job.dies.len()];
    let steps = |pitch: i64| -wafer.diameter / 2 / pitch - 2..=wafer.diameter / 2 / pitch;
    for corner in steps(size.width).flat_map(|i| {
        steps(size.height).map(move |j| offset + Point::new(i * size.width, j * size.height))
    }) {
        let whole: Vec<_> = plate
            .dies
            .iter()
            .filter(|placement| wafer.holds(placement.outline.moved(corner)))
            .collect();
        let is_covered = job
            .rules
            .marks
            .iter()
            .any(|mark| mark.outline().overlaps(Rect::at(corner, size)));
        if !is_covered && (!wafer.complete_shots || whole.len() == plate.dies.len()) {
            whole.iter().for_each(|placement| good[placement.die] += 1);
        }
    }
    (
        job.dies
            .iter()
            .zip(&good)
            .map(|(die, &good)| good as f64 / die.demand() as f64)
            .fold(f64::INFINITY, f64::min),
        good.iter().sum(),
    )
}

#[test]
fn no_offset_gives_more() {
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let flat = rng.i64(0..2) * 70;
        let wafer = Wafer {
            diameter: rng.i64(150..300),
            edge: rng.i64(0..9),
            flat,
            notch: if flat == 0 { rng.i64(0..35) } else { 0 },
            complete_shots: rng.u8(..3) == 0,
        };
        let frame = Rect::at(Point::default(), Size::new(rng.i64(1..30), rng.i64(1..30)));
        let mark = |_| Mark {
            layout: Layout {
                frame,
                ..Layout::new("", None)
            },
            at: Point::new(rng.i64(-40..40), rng.i64(-40..40)),
        };
        let rules = Rules {
            street: 2,
            snap: 1 + seed as i64 % 2,
            wafer: Some(wafer),
            marks: (0..seed % 3).map(mark).collect(),
            fill: true,
            ..Rules::default()
        };
        let mut job = job_of(
            (0..=seed % 4).map(|_| (rng.i64(4..18), rng.i64(4..18), true)),
            rules,
        );
        job.dies[0].order = rng.bool().then_some(3);

        let plate = solve(&job, &objective_of(&job), &Unwatched)
            .unwrap()
            .plates
            .remove(0);
        let offsets = |pitch: i64| (0..pitch).step_by(job.rules.snap as usize);
        let all = offsets(plate.size().width)
            .flat_map(|x| offsets(plate.size().height).map(move |y| Point::new(x, y)));
        let best = all
            .map(|offset| harvest(&job, &plate, wafer, offset))
            .max_by(|a, b| a.partial_cmp(b).unwrap());
        let map = plate.shot_map.as_ref().unwrap();
        let corner = Point::new(
            map.shots[0].corner.x.rem_euclid(plate.size().width),
            map.shots[0].corner.y.rem_euclid(plate.size().height),
        );
        assert_eq!(Some(harvest(&job, &plate, wafer, corner)), best, "{job:?}");
        assert_eq!(Some(map.good_chips()), best.map(|best| best.1));
    }
}

#[test]
fn spares_go_to_the_scarcest_die_and_leave_the_grid_alone() {
    let rules = Rules {
        street: 0,
        plate: Some(Size::new(300, 200)),
        ..Rules::default()
    };
    let mut job = job_of([(100, 100, true); 5], rules);
    job.dies[3].order = Some(50);
    let plain = solve(&job, &objective_of(&job), &Unwatched).unwrap();
    job.rules.fill = true;
    let filled = solve(&job, &objective_of(&job), &Unwatched).unwrap();
    assert_eq!(
        (
            &filled.plates[0].columns,
            &filled.plates[0].rows,
            &filled.goals
        ),
        (
            &plain.plates[0].columns,
            &plain.plates[0].rows,
            &plain.goals
        )
    );
    assert_eq!(
        filled
            .placements()
            .filter(|placement| placement.spare)
            .map(|placement| placement.die)
            .collect::<Vec<_>>(),
        [3]
    );
}
