//! Validates `dicing` and the dies' `at`, and finds the keys that cannot go with them.

use super::Validator;
use crate::{Die, Draft, Method, Size, counted, grouped, in_um, limits};

impl Validator {
    pub(super) fn dicing(&mut self, draft: &Draft) {
        for (index, die) in draft.dies.iter().enumerate() {
            if !die.at.is_empty() && die.name.len() <= limits::NAME_BYTES {
                self.places(draft, index, die);
            }
        }
        if draft.has_places() {
            self.conflicts_with_places(draft);
        }
        if draft.rules.has_plans() {
            self.plans(draft);
        }
    }

    /// Checks that a die has one place for each copy, and that each is on the manufacturing grid.
    fn places(&mut self, draft: &Draft, index: usize, die: &Die<Option<Size>>) {
        let field = format_args!("dies[{index}].at");
        let (name, places) = (&die.name, die.at.len() as u64);
        self.require(
            [1, places].contains(&die.count),
            field,
            format_args!(
                "`{name}` has a count of {}, but {} in `at`; give one place for each copy",
                grouped(die.count),
                counted(places, "place")
            ),
        );
        self.require(
            die.max_count.is_none_or(|most| most >= places),
            field,
            format_args!("`{name}` has more places than its `max_count`; raise that"),
        );
        let snap = draft.rules.grid().max(1);
        let fault = die.at.iter().find_map(|place| {
            let (point, coordinates) = (place.point, [place.point.x, place.point.y]);
            if coordinates
                .iter()
                .any(|it| it.unsigned_abs() > limits::SIDE as u64)
            {
                Some(format!(
                    "`{name}` at {point} is far off the wafer; check the unit"
                ))
            } else if coordinates.iter().any(|it| it % snap != 0) {
                Some(format!(
                    "`{name}` at {point} is off the manufacturing grid of {} µm; move it, or give \
                     a finer grid, such as --set snap=1nm",
                    in_um(snap)
                ))
            } else if place.is_origin && die.layout.is_none() {
                Some(format!(
                    "`{name}` has no layout, and so no `origin`; give its corner"
                ))
            } else {
                None
            }
        });
        if let Some(fault) = fault {
            self.add(field, fault);
        }
    }

    fn conflicts_with_places(&mut self, draft: &Draft) {
        let rules = &draft.rules;
        self.require(
            rules.map.is_empty(),
            "map",
            "`map` and `at` both say where dies lie; leave one of them out",
        );
        self.require(
            rules.search.method != Method::GridPack,
            "search.method",
            "GridPack cannot honour `at`; use --method search",
        );
        let needs_all = [
            (rules.has_plans(), "dicing: plans"),
            (!rules.stepping, "stepping: no"),
        ];
        let unplaced = draft.dies.iter().position(|die| die.at.is_empty());
        if let Some((index, (_, key))) = unplaced.zip(needs_all.iter().find(|it| it.0)) {
            let name = &draft.dies[index].name;
            self.add(
                format_args!("dies[{index}]"),
                format_args!(
                    "`{name}` has no `at`, but other dies have; with `{key}`, give it to all dies \
                     or to none"
                ),
            );
        }
        let places: usize = draft.dies.iter().map(|die| die.at.len()).sum();
        self.require(
            places as u64 <= limits::PLACES,
            "dies",
            format_args!(
                "{} places are over the limit of {}",
                grouped(places),
                grouped(limits::PLACES)
            ),
        );
    }

    /// Checks that a job with dicing plans has a wafer, and no key that is meant for one grid.
    fn plans(&mut self, draft: &Draft) {
        let rules = &draft.rules;
        self.require(
            rules.wafer.is_some(),
            "dicing",
            "`dicing: plans` saws wafers in several ways, so it needs a `wafer` (--wafer)",
        );
        // The masks of a recut were made for a grid, with whatever keys that had.
        if rules.is_recut {
            return;
        }
        let in_grid = "is for the cells of a grid";
        let in_streets = "is for streets that run across the whole plate";
        let leaves_out = "leaves dies out, and dicing plans fill every order";
        for (is_given, key, cause) in [
            (!rules.map.is_empty(), "map", in_grid),
            (!rules.keep.is_empty(), "keep", in_grid),
            (rules.fill, "fill", in_grid),
            (
                rules.mask.dicing_marks.is_some(),
                "dicing_marks",
                in_streets,
            ),
            (
                rules.mask.dummy_fill.iter().any(|fill| fill.clears_lanes),
                "clear_lanes",
                in_streets,
            ),
            (rules.at_least.is_some(), "at_least", leaves_out),
            (rules.min_weight.is_some(), "min_weight", leaves_out),
            (
                rules.max_plates.number() > 1,
                "max_plates",
                "allows several plates",
            ),
            (
                rules.search.method == Method::GridPack,
                "method",
                "asks for GridPack's grid",
            ),
            (
                !rules.stepping && !draft.has_places(),
                "stepping",
                "asks for one grid across the wafer",
            ),
        ] {
            let message = format_args!(
                "`{key}` cannot go with `dicing: plans`, since it {cause}; leave one of them out"
            );
            self.require(!is_given, key, message);
        }
    }
}
