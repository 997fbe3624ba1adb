//! The parts of GridPack, each against the paper's claim for it. Its guarantees are tested from outside the crate.

use super::classes::Classes;
use super::family::Family;
use super::{Instance, Piece, network};
use crate::fit::Fit;
use crate::problem::{Haul, Item, Problem, Terms};
use dicegrid_host::Registry;
use dicegrid_model::{Rules, Size, Weight};
use fastrand::Rng;

const STRETCHES: [f64; 7] = [1.01, 1.118, 1.5, 3.0, 6.7, 6.8, 30.0];

/// A random axis of a grid: its length, and how many of its lines fall into each class.
fn random_axis(rng: &mut Rng, family: &Family) -> (f64, Vec<u64>) {
    let mut length = 0.0;
    let mut lines = Vec::new();
    for _ in 0..rng.u32(1..8) {
        let size = 1.0 + 99.0 * rng.f64().powi(3);
        let count = 1 + rng.u64(..5_000) / 10u64.pow(rng.u32(..5));
        let class = size.log(family.alpha).ceil() as usize;
        lines.resize(lines.len().max(class + 1), 0);
        (length, lines[class]) = (length + size * count as f64, lines[class] + count);
    }
    (length, lines)
}

#[test]
fn every_grid_is_included_in_a_member_within_the_factor_of_corollary_1() {
    let mut rng = Rng::with_seed(1);
    for stretch in STRETCHES {
        let family = Family::within(stretch);
        assert!(
            family.factor() <= stretch * (1.0 + 1e-12) && family.gamma >= 1.0,
            "{family:?}"
        );
        for _ in 0..200 {
            let (length, lines) = random_axis(&mut rng, &family);
            let member = family.include(&lines);
            assert!(
                member
                    .iter()
                    .zip(&lines)
                    .all(|(&exponent, &lines)| family.count(exponent) >= lines)
            );
            assert!(
                member
                    .windows(2)
                    .all(|pair| pair[0] >= family.forced(pair[1], 1)),
                "not γ-monotone"
            );
            let sizes = member
                .iter()
                .zip(0..)
                .map(|(&exponent, class)| family.count(exponent) as f64 * family.alpha.powi(class));
            assert!(
                sizes.sum::<f64>() <= family.factor() * length,
                "{family:?} {lines:?}"
            );
        }
    }
}

#[test]
fn the_code_round_trips() {
    let mut rng = Rng::with_seed(2);
    for family in STRETCHES.map(Family::within) {
        for _ in 0..100 {
            let member = family.include(&random_axis(&mut rng, &family).1);
            let padded = [family.coding_rows(&member), vec![false; rng.usize(..9)]].concat();
            assert_eq!(family.generate_grid(&padded), Some(member));

            let code: Vec<bool> = (0..rng.usize(..40))
                .map(|_| rng.bool())
                .chain([true])
                .collect();
            assert_eq!(
                family.coding_rows(&family.generate_grid(&code).unwrap()),
                code
            );
        }
        assert_eq!(family.generate_grid(&[false; 5]), None);
    }
}

#[test]
fn the_flow_agrees_with_the_fit_test() {
    let objective = Registry::linked().configure(&Rules::default()).unwrap();
    let terms = Terms {
        objective: &objective,
        snap: 1,
        plate: None,
        quota: Some(Haul::default()),
        epsilon: 0.0,
        seed: 0,
    };
    let mut rng = Rng::with_seed(3);
    for round in 0..600 {
        let item = |die| {
            let cell = Size::new(rng.i64(1..9), rng.i64(1..9));
            let may_turn = [false, true, rng.bool()][round % 3];
            Item {
                die,
                cell,
                may_turn,
                count: rng.u64(1..4),
                weight: Weight::ONE * rng.u64(..6),
            }
        };
        let items: Vec<Item> = (0..1 + round % 12).map(item).collect();
        let piece = |&Item {
                         cell,
                         may_turn,
                         count,
                         weight,
                         ..
                     }: &Item| Piece {
            sides: [cell.width, cell.height, 0, 0, 0, 0],
            may_turn,
            count,
            weight,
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
        let problem = Problem::new(&items, terms);
        let counts: Vec<Vec<u64>> = classes
            .lines
            .iter()
            .map(|lines| lines.iter().map(|_| rng.u64(..5) / 2).collect())
            .collect();
        let grid = [0, 1].map(|axis| {
            let ranks = classes.lines[axis]
                .iter()
                .map(|line| problem.rank_within(axis, line.size));
            ranks
                .zip(&counts[axis])
                .flat_map(|(rank, &count)| vec![rank; count as usize])
                .collect()
        });
        let flow = network::test_grid(&classes, &counts).unwrap();
        assert_eq!(
            Some(flow.haul(&instance, &classes)),
            Fit::new(&problem).haul(&grid, |_| true),
            "{items:?} {grid:?}"
        );
    }
}
