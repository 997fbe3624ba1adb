//! An objective in Rust that sees whole packings: the least area at which named dies keep their distances.

use dicegrid_sdk::{
    Goal, Grid, Objective, Packing, PackingGoal, PackingObjective, Parameter, Plate, Values,
    Verdict,
};

struct Apart {
    pairs: Vec<Pair>,
}

/// Two dies, and the least distance between the edges of any two of their copies on one plate.
struct Pair {
    names: [String; 2],
    distance_nm: f64,
}

impl Pair {
    /// Reads a pair such as `rf, adc, 12.5`, whose distance is in mm.
    fn parse(text: &str) -> Result<Self, String> {
        let wrong = || {
            format!(
                "`{}` is not two names and a distance in mm, such as `rf, adc, 12.5`",
                text.trim()
            )
        };
        let [one, other, distance] = Vec::from_iter(text.split(',').map(str::trim))[..] else {
            return Err(wrong());
        };
        let distance_mm: f64 = distance
            .trim_end_matches("mm")
            .trim()
            .parse()
            .map_err(|_| wrong())?;
        if !(0.0..1e6).contains(&distance_mm) {
            return Err(wrong());
        }
        Ok(Self {
            names: [one.into(), other.into()],
            distance_nm: (distance_mm * 1e6).round(),
        })
    }

    /// Adds up the lengths by which copies of the two dies are too close on a plate.
    fn shortfall_nm(&self, plate: &Plate) -> f64 {
        let copies_of = |side: usize| {
            plate
                .dies
                .iter()
                .filter(move |die| die.name == self.names[side])
        };
        let mut shortfall = 0.0;
        for one in copies_of(0) {
            // A pair may name one die twice, to hold its copies apart.
            for other in copies_of(1).filter(|other| other.outline != one.outline) {
                let distance = one.outline.distance_nm(&other.outline);
                shortfall += (self.distance_nm - distance).max(0.0);
            }
        }
        shortfall
    }
}

impl Objective for Apart {
    const NAME: &str = "apart";
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    const DESCRIPTION: &str = "The least area at which named dies keep their distances";
    const PARAMETERS: &[Parameter] = &[Parameter::text(
        "pairs",
        "two dies and their least distance in mm, as in `rf, adc, 12.5; pll, adc, 8`",
    )];

    fn new(values: &Values) -> Result<Self, String> {
        let pairs = values.text("pairs").split_terminator(';').map(Pair::parse);
        Ok(Self {
            pairs: pairs.collect::<Result<_, _>>()?,
        })
    }

    fn goal(&self) -> Goal {
        Goal::least("area", "um2")
    }

    fn cost(&self, grid: &Grid) -> f64 {
        grid.area_um2()
    }
}

impl PackingObjective for Apart {
    fn packing_goal(&self) -> PackingGoal {
        PackingGoal::rule_only().ignoring_wafers()
    }

    fn packing_cost(&self, packing: &Packing) -> Result<Verdict, String> {
        // A misspelt name must not let a mask through on which nothing is held apart.
        let mut names = self.pairs.iter().flat_map(|pair| &pair.names);
        let is_unknown = |name: &&String| packing.designs.iter().all(|die| die.name != **name);
        if let Some(unknown) = names.find(is_unknown) {
            return Err(format!(
                "`pairs` names `{unknown}`, which is no die of the job; correct the name"
            ));
        }

        // The shortfall, in mm, tells the search which packings are nearly right.
        let mut violation = 0.0;
        for plate in &packing.plates {
            violation += self
                .pairs
                .iter()
                .map(|pair| pair.shortfall_nm(plate))
                .sum::<f64>();
        }
        Ok(match violation > 0.0 {
            true => Verdict::RuledOut {
                violation: violation / 1e6,
            },
            false => Verdict::Cost(0.0),
        })
    }
}

dicegrid_sdk::export!(Apart);
