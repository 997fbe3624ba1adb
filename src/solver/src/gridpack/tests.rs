//! Tests the parts of GridPack (see `scheme.rs`), each against the paper's claim for it. Its
//! guarantees are tested from outside the crate.

use super::classes::Classes;
use super::code::{coding_rows, generate_grid};
use super::family::Family;
use super::instance::{Instance, Piece, axes};
use super::{network, walk};
use crate::common::{Amount, Budget, Criteria, Fit, Item, Problem, RankGrid};
use dicegrid_host::Registry;
use dicegrid_model::{Job, Nm, Rules, Size, Unwatched, Weight};
use fastrand::Rng;
use std::collections::BTreeSet;

/// The factors that families are built for, on both sides of 6.75, where γ becomes 1.
const STRETCHES: [f64; 7] = [1.01, 1.118, 1.5, 3.0, 6.7, 6.8, 30.0];

/// Returns a random axis of a grid: its length, and how many of its lines fall into each class.
fn random_axis(rng: &mut Rng, family: &Family) -> (f64, Vec<u64>) {
    let mut length = 0.0;
    let mut lines = Vec::new();
    for _ in 0..rng.u32(1..8) {
        let size = 1.0 + 99.0 * rng.f64().powi(3);
        let count = 1 + rng.u64(..5_000) / 10u64.pow(rng.u32(..5));
        let class = size.log(family.alpha).ceil() as usize;
        lines.resize(lines.len().max(class + 1), 0);
        length += size * count as f64;
        lines[class] += count;
    }
    (length, lines)
}

#[test]
fn every_grid_is_included_in_a_member_within_the_factor_of_corollary_1() {
    let mut rng = Rng::with_seed(1);
    for stretch in STRETCHES {
        let family = Family::within(stretch);
        assert!(family.factor() <= stretch * (1.0 + 1e-12), "{family:?}");
        assert!(family.gamma >= 1.0, "{family:?}");
        for _ in 0..200 {
            let (length, lines) = random_axis(&mut rng, &family);
            let member = family.include(&lines);
            let counts = Vec::from_iter(member.iter().map(|&exponent| family.count(exponent)));
            let has_enough = |(count, lines): (&u64, &u64)| count >= lines;
            assert!(counts.iter().zip(&lines).all(has_enough));
            let is_monotone = |pair: &[i32]| pair[0] >= family.forced(pair[1], 1);
            assert!(member.windows(2).all(is_monotone), "not γ-monotone");
            let size = |(&count, class): (&u64, i32)| count as f64 * family.alpha.powi(class);
            let stretched: f64 = counts.iter().zip(0..).map(size).sum();
            let allowed = family.factor() * length;
            assert!(stretched <= allowed, "{family:?} {lines:?}");
        }
    }
}

#[test]
fn the_code_round_trips() {
    let mut rng = Rng::with_seed(2);
    for family in STRETCHES.map(Family::within) {
        for _ in 0..100 {
            let member = family.include(&random_axis(&mut rng, &family).1);
            let padded = [coding_rows(&family, &member), vec![false; rng.usize(..9)]].concat();
            assert_eq!(generate_grid(&family, &padded), member);

            let bits = (0..rng.usize(..40)).map(|_| rng.bool());
            let code: Vec<bool> = bits.chain([true]).collect();
            assert_eq!(coding_rows(&family, &generate_grid(&family, &code)), code);
        }
        assert_eq!(generate_grid(&family, &[false; 5]), [0; 0]);
    }
}

/// Lists one axis of the members as the paper does, by decoding every code of `BITS` bits. Each is
/// given as its number of lines in each class.
fn every_member(family: &Family, classes: &Classes, axis: usize) -> BTreeSet<Vec<u64>> {
    const BITS: u32 = 15;
    let lines = &classes.lines[axis];
    let codes = (0..1u32 << BITS).filter(|code| code.count_ones() == lines[0].class + 1);
    let counts = |code: u32| {
        let bits: Vec<bool> = (0..BITS).map(|bit| code >> bit & 1 == 1).collect();
        let exponents = generate_grid(family, &bits);
        let count = |class: u32| family.count(exponents[class as usize]);
        lines.iter().map(|line| count(line.class)).collect()
    };
    codes.map(counts).collect()
}

#[test]
fn the_walk_finds_what_listing_every_code_finds() {
    let mut rng = Rng::with_seed(4);
    for round in 0..30 {
        let piece = |_| Piece {
            sides: axes(&[rng.i64(2..7), rng.i64(2..7)]),
            may_turn: rng.bool(),
            count: rng.u64(1..3),
            weight: Weight::ONE,
        };
        let pieces: Vec<Piece> = (0..3).map(piece).collect();
        let instance = Instance {
            dimensions: 2,
            pieces: &pieces,
            quota: None,
            is_weighted: false,
            cost: &|lengths, _, _| (lengths[0] * lengths[1]) as f64,
        };
        let family = Family::within([4.0, 6.0, 9.0][round % 3]);
        let classes = Classes::new(&instance, 2.0, family.alpha);
        let area = |counts: &Vec<Vec<u64>>| -> Nm {
            let length = |axis: usize| -> Nm {
                let lines = classes.lines[axis].iter().zip(&counts[axis]);
                lines.map(|(line, &count)| line.size * count as Nm).sum()
            };
            length(0) * length(1)
        };
        let holds_all = |counts: &&Vec<Vec<u64>>| {
            let flow = network::test_grid(&classes, counts).unwrap();
            flow.upper_bound(&classes).dies == pieces.iter().map(|piece| piece.count).sum::<u64>()
        };
        let [columns, rows] = [0, 1].map(|axis| every_member(&family, &classes, axis));
        let with_rows = |columns: &Vec<u64>| {
            Vec::from_iter(rows.iter().map(|rows| vec![columns.clone(), rows.clone()]))
        };
        let mut members: Vec<_> = columns.iter().flat_map(with_rows).collect();
        members.sort_by_cached_key(area);

        let budget = Budget::new(None, &Unwatched);
        let (best, bound) = walk::walk(&instance, &family, &classes, family.factor(), &budget);
        assert!(bound.is_ok());
        let least_area = members.iter().find(holds_all).map(area);
        assert_eq!(best.as_ref().map(area), least_area, "{pieces:?}");
    }
}

#[test]
fn the_flow_agrees_with_the_fit_test() {
    let objective = Registry::linked().configure(&Rules::default()).unwrap();
    let criteria = Criteria::of(&Job::default(), &objective).with_quota(Some(Amount::default()));
    let mut rng = Rng::with_seed(3);
    for round in 0..600 {
        let item = |die| {
            let cell = Size::new(rng.i64(1..9), rng.i64(1..9));
            let may_turn = [false, true, rng.bool()][round % 3];
            Item {
                die,
                cell,
                largest: Size::UNLIMITED,
                may_turn,
                count: rng.u64(1..4),
                weight: Weight::ONE * rng.u64(..6),
            }
        };
        let items: Vec<Item> = (0..1 + round % 12).map(item).collect();
        let piece = |item: &Item| Piece {
            sides: axes(&[item.cell.width, item.cell.height]),
            may_turn: item.may_turn,
            count: item.count,
            weight: item.weight,
        };
        let pieces: Vec<Piece> = items.iter().map(piece).collect();
        let instance = Instance {
            dimensions: 2,
            pieces: &pieces,
            quota: None,
            is_weighted: true,
            cost: &|_, _, _| 0.0,
        };
        // At this ratio every size and weight has a class of its own.
        let classes = Classes::new(&instance, 1.0, 1.05);
        let problem = Problem::new(&items, criteria);
        // Draw a grid, as numbers of lines for the flow and as ranks for the fit test.
        let mut counts = vec![Vec::new(); 2];
        let mut grid = RankGrid::default();
        for (axis, lines) in classes.lines.iter().enumerate() {
            for line in lines {
                let count = rng.u64(..5) / 2;
                counts[axis].push(count);
                grid[axis].extend(vec![problem.rank_within(axis, line.size); count as usize]);
            }
        }
        let flow = network::test_grid(&classes, &counts).unwrap();
        let by_flow = flow.amount(&instance, &classes);
        let by_fit_test = Fit::new(&problem).amount(&grid);
        assert_eq!(Some(by_flow), by_fit_test, "{items:?} {grid:?}");
    }
}
