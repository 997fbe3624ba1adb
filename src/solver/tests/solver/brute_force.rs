//! Every way to put a few dies into cells, tried one by one.

use dicegrid_model::{GridFacts, Job, Nm, Objective, Size, Weight, ceil_to};

/// The ways that one box may lie.
pub type Poses = Vec<Vec<Nm>>;

/// Calls `visit` with the lines of every grid that gives each box a cell of its own.
pub fn every_grid(boxes: &[Poses], dimensions: usize, visit: &mut dyn FnMut(&[Vec<Nm>])) {
    place(
        boxes,
        &mut vec![Vec::new(); dimensions],
        &mut Vec::new(),
        visit,
    );
}

fn place(
    boxes: &[Poses],
    lines: &mut Vec<Vec<Nm>>,
    taken: &mut Vec<usize>,
    visit: &mut dyn FnMut(&[Vec<Nm>]),
) {
    let Some((poses, rest)) = boxes.split_first() else {
        return visit(lines);
    };
    poses
        .iter()
        .for_each(|pose| choose_lines(pose, 0, rest, lines, taken, visit));
}

/// On each axis in turn, an old line or a new one. A cell's number has a digit for each axis.
fn choose_lines(
    sides: &[Nm],
    cell: usize,
    rest: &[Poses],
    lines: &mut Vec<Vec<Nm>>,
    taken: &mut Vec<usize>,
    visit: &mut dyn FnMut(&[Vec<Nm>]),
) {
    let Some((&side, later)) = sides.split_first() else {
        if !taken.contains(&cell) {
            taken.push(cell);
            place(rest, lines, taken, visit);
            taken.pop();
        }
        return;
    };
    let axis = lines.len() - sides.len();
    for line in 0..lines[axis].len() {
        let before = lines[axis][line];
        lines[axis][line] = before.max(side);
        choose_lines(later, cell * 10 + line, rest, lines, taken, visit);
        lines[axis][line] = before;
    }
    lines[axis].push(side);
    choose_lines(
        later,
        cell * 10 + lines[axis].len() - 1,
        rest,
        lines,
        taken,
        visit,
    );
    lines[axis].pop();
}

/// The plates, if they are a goal, and the cost of the best packing.
pub fn optimum(job: &Job, objective: &dyn Objective) -> Option<(usize, f64)> {
    let copies: Vec<_> = job
        .dies
        .iter()
        .flat_map(|die| vec![die; die.count as usize])
        .collect();
    let members = |set: usize| {
        copies
            .iter()
            .enumerate()
            .filter(move |(index, _)| set >> index & 1 == 1)
            .map(|copy| *copy.1)
    };
    let weight = |set: usize| members(set).map(|die| die.weight).sum::<Weight>();
    let on_one_plate = |set: usize| {
        let cell = |size: Size| {
            vec![
                size.width + job.rules.street,
                size.height + job.rules.street,
            ]
        };
        let boxes: Vec<Poses> = members(set)
            .map(|die| {
                (0..=u8::from(die.may_turn))
                    .map(|turns| cell(die.size.turned(turns == 1)))
                    .collect()
            })
            .collect();
        let mut least = f64::INFINITY;
        let dies = boxes.len() as u64;
        let weight = weight(set);
        every_grid(&boxes, 2, &mut |lines| {
            let padded = objective.pad(Size::new(lines[0].iter().sum(), lines[1].iter().sum()));
            let size = Size::new(
                ceil_to(padded.width, job.rules.snap),
                ceil_to(padded.height, job.rules.snap),
            );
            if job.rules.plate.is_none_or(|plate| size.fits_in(plate)) {
                least = least.min(objective.cost(&GridFacts {
                    size,
                    columns: lines[0].len() as u64,
                    rows: lines[1].len() as u64,
                    dies,
                    weight,
                }));
            }
        });
        least
    };
    let sets = 1usize << copies.len();
    let rules = &job.rules;
    let chooses = objective.goal().chooses_dies;
    let is_enough = |set: usize| match rules.has_quota() || chooses {
        true => {
            u64::from(set.count_ones()) >= rules.at_least.unwrap_or(1)
                && weight(set) >= rules.min_weight.unwrap_or_default()
        }
        false => set == sets - 1,
    };
    let is_needed = |set: usize| set > 0 && (is_enough(set) || rules.max_plates.number() > 1);
    let alone: Vec<f64> = (0..sets)
        .map(|set| {
            if is_needed(set) {
                on_one_plate(set)
            } else {
                f64::INFINITY
            }
        })
        .collect();

    let mut costs = alone.clone();
    let mut best = None::<(usize, f64)>;
    for plates in 1..=copies.len().min(rules.max_plates.number().min(99) as usize) {
        let least = (1..sets)
            .filter(|&set| is_enough(set))
            .map(|set| costs[set])
            .fold(f64::INFINITY, f64::min);
        let found = (
            if chooses || rules.max_plates.number() == 1 {
                0
            } else {
                plates
            },
            least,
        );
        best = if least.is_finite() && best.is_none_or(|best| found < best) {
            Some(found)
        } else {
            best
        };
        let split = |set: usize| {
            (1..sets)
                .filter(|part| part & set == *part)
                .map(|part| alone[part] + costs[set ^ part])
                .fold(f64::INFINITY, f64::min)
        };
        costs = (0..sets).map(split).collect();
    }
    best
}
