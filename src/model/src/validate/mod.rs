//! Validates a job before any work is done, whether it came from a file or over the network.
//!
//! A fault's place is the path of its field, such as `dies[3].width_nm`. The readers of job files
//! turn that into a file and a line.

mod dicing;
mod finishing;
mod handover;
mod mask;
mod orders;
mod reticle;
mod saw;
mod wafer;

use crate::{
    Axis, Die, Draft, Error, ErrorKind, Fault, MaxPlates, Method, Nm, Result, Rules, Size, grouped,
    in_um, limits,
};
use std::{collections::HashSet, fmt::Display};

/// Runs the checks and collects their faults. Each of its checks is named after the part of the job
/// that it covers.
struct Validator {
    found: Vec<Fault>,
    /// The most faults to keep. Later ones are dropped.
    most: usize,
}

impl Draft {
    /// Checks the whole job, and reports all its faults in one error.
    pub fn validate(&self) -> Result<()> {
        self.validate_up_to(usize::MAX)
    }

    /// Checks the whole job, but reports only the first faults. A list of all of them can take far
    /// more memory than the job itself.
    pub fn validate_up_to(&self, most_faults: usize) -> Result<()> {
        let mut validator = Validator::up_to(most_faults);
        validator.dies(&self.dies);
        validator.most_copies(self);
        validator.orders(self);
        validator.fewest_wafers(self);
        validator.limits(&self.rules);
        validator.dicing(self);
        validator.reticle(self);
        validator.saw(&self.rules);
        validator.wafer(&self.rules);
        validator.resolution(&self.rules);
        validator.mask(&self.rules.mask);
        validator.finishing(self);
        validator.search(&self.rules);
        validator.handover(&self.rules.handover);
        validator.short_text("run", "the run's name", self.rules.run.as_deref());
        Error::if_any(ErrorKind::Input, validator.found)
    }

    /// Checks only the dies. A reader can call it on the start of a long list, and so reject a
    /// wrong list without reading it to its end.
    pub fn validate_dies(dies: &[Die<Option<Size>>], most_faults: usize) -> Result<()> {
        let mut validator = Validator::up_to(most_faults);
        validator.dies(dies);
        Error::if_any(ErrorKind::Input, validator.found)
    }
}

impl Validator {
    fn up_to(most: usize) -> Self {
        Self {
            found: Vec::new(),
            most,
        }
    }

    fn add(&mut self, field: impl Display, message: impl Display) {
        if self.found.len() < self.most {
            self.found.push(Fault::new(field, message.to_string()));
        }
    }

    /// Adds a fault unless the condition holds.
    fn require(&mut self, holds: bool, field: impl Display, message: impl Display) {
        if !holds {
            self.add(field, message);
        }
    }

    /// Checks that a length lies from `least` to `most`. The messages assume that `least` is 0 or
    /// 1.
    fn length(&mut self, field: impl Display, what: impl Display, length: Nm, least: Nm, most: Nm) {
        let cause = match length {
            _ if (least..=most).contains(&length) => return,
            0 => "is zero".into(),
            ..0 => format!("is negative: {} µm", in_um(length)),
            _ => format!(
                "is {} µm, over the limit of {} mm; check its unit",
                in_um(length),
                grouped(most / 1_000_000)
            ),
        };
        self.add(field, format_args!("{what} {cause}"));
    }

    /// Checks that a text, if there is one, fits a line of a sheet or a field of a table.
    fn short_text(&mut self, field: impl Display, what: impl Display, text: Option<&str>) {
        let is_fit = |text: &str| {
            let is_short = text.chars().count() <= limits::ID_BYTES;
            is_short && !text.trim().is_empty() && text.chars().all(is_printable)
        };
        let most = limits::ID_BYTES;
        let message = format_args!("{what} takes 1 to {most} printable characters");
        self.require(text.is_none_or(is_fit), field, message);
    }

    fn on_grid(&mut self, field: impl Display, what: &str, lengths: &[Nm], snap: Nm) {
        let is_on_grid = lengths.iter().all(|length| length % snap.max(1) == 0);
        self.require(
            is_on_grid,
            field,
            format_args!("{what} is off the manufacturing grid"),
        );
    }

    /// Checks that coordinates are within the limit on lengths, and on the manufacturing grid.
    fn place(&mut self, field: impl Display, what: &str, coordinates: &[Nm], snap: Nm) {
        let is_near = |at: &Nm| at.unsigned_abs() <= limits::SIDE as u64;
        let message = format_args!("{what} is far off the wafer");
        self.require(coordinates.iter().all(is_near), &field, message);
        self.on_grid(field, what, coordinates, snap);
    }

    /// Checks each die's name, size, count and order, and the total number of copies.
    fn dies(&mut self, dies: &[Die<Option<Size>>]) {
        self.require(!dies.is_empty(), "dies", "the list of dies is empty");
        let mut names = HashSet::new();
        let mut copies = 0;
        for (i, die) in dies.iter().enumerate() {
            let Die {
                name,
                size,
                count,
                order,
                layout,
                ..
            } = die;

            // The name must be short, printable and unique.
            let field = format_args!("dies[{i}].name");
            self.require(!name.trim().is_empty(), field, "a die has no name");
            if name.len() > limits::NAME_BYTES {
                // Skip the die's other checks, since each of their faults would quote the name.
                let most = limits::NAME_BYTES;
                self.add(field, format_args!("a name is over {most} bytes"));
                continue;
            }
            self.require(
                name.chars().all(is_printable),
                field,
                format_args!("the name {name:?} has a control character"),
            );
            self.require(
                name.is_empty() || names.insert(name),
                field,
                format_args!("the name `{name}` is used twice; rename one die, or give it a count"),
            );
            self.require(
                size.is_some() || layout.is_some(),
                format_args!("dies[{i}]"),
                format_args!("`{name}` needs a width and a height, or a layout"),
            );
            self.require(
                !die.is_blank || layout.is_none(),
                format_args!("dies[{i}].blank"),
                format_args!("`{name}` is `blank`, but has a layout; take one of the two away"),
            );
            for (what, side) in size
                .iter()
                .flat_map(|size| [("width", size.width), ("height", size.height)])
            {
                self.length(
                    format_args!("dies[{i}].{what}_nm"),
                    format_args!("the {what} of `{name}`"),
                    side,
                    1,
                    limits::SIDE,
                );
            }

            // The count and the order must be within their limits.
            let field = format_args!("dies[{i}].count");
            self.require(
                *count > 0,
                field,
                format_args!("the count of `{name}` is zero; remove the die or count it"),
            );
            if *count <= limits::DIES {
                copies += count;
            } else {
                let count = grouped(count);
                let limit = grouped(limits::DIES);
                let message =
                    format!("the count of `{name}` is {count}, over the limit of {limit} dies");
                self.add(field, message);
            }
            let is_in_range = order.is_none_or(|order| (1..=limits::ORDER).contains(&order));
            self.require(
                is_in_range,
                format_args!("dies[{i}].order"),
                format_args!(
                    "the order of `{name}` must lie between 1 and {}",
                    limits::ORDER
                ),
            );
        }
        self.require(
            copies <= limits::DIES,
            "dies",
            format_args!(
                "{} dies are over the limit of {}",
                grouped(copies),
                grouped(limits::DIES)
            ),
        );
    }

    /// Checks that no die's `max_count` is below its fewest copies.
    fn most_copies(&mut self, draft: &Draft) {
        let counts_are_orders = draft.counts_are_orders();
        for (i, die) in draft.dies.iter().enumerate() {
            let fewest = if counts_are_orders { 1 } else { die.count };
            self.require(
                die.max_count.is_none_or(|most| most >= fewest),
                format_args!("dies[{i}].max_count"),
                format_args!(
                    "the `max_count` of `{}` must be at least {fewest}",
                    die.name
                ),
            );
        }
    }

    /// Checks that a job for the fewest wafers has a wafer, not too many kinds of die, and no key
    /// that conflicts with that goal.
    fn fewest_wafers(&mut self, Draft { dies, rules }: &Draft) {
        let key = match (rules.stepping, rules.fewest_wafers) {
            (false, _) => "stepping",
            (true, true) => "fewest_wafers",
            (true, false) => return,
        };
        self.require(
            rules.wafer.is_some(),
            key,
            "a job for the fewest wafers needs a `wafer` (--wafer)",
        );
        self.require(
            dies.len() <= limits::KINDS_FOR_FEWEST_WAFERS,
            key,
            format_args!(
                "{} kinds of die are over the limit of {} for the fewest wafers",
                grouped(dies.len()),
                grouped(limits::KINDS_FOR_FEWEST_WAFERS)
            ),
        );
        let is_gridpack = rules.search.method == Method::GridPack;
        let drops_shots = rules
            .wafer
            .as_ref()
            .is_some_and(|wafer| wafer.complete_shots);
        for (is_given, field, cause) in [
            (rules.max_plates.number() > 1, "max_plates", "has one plate"),
            (rules.at_least.is_some(), "at_least", "places every die"),
            (rules.min_weight.is_some(), "min_weight", "places every die"),
            (is_gridpack, "method", "is beyond GridPack"),
            (
                drops_shots && !rules.stepping,
                "wafer.complete_shots",
                "has no shots unless it steps",
            ),
        ] {
            let message = format_args!("a job for the fewest wafers {cause}; leave out `{field}`");
            self.require(!is_given, field, message);
        }
    }

    /// Checks the street, the manufacturing grid, and the limits on plates and on the dies to
    /// place.
    fn limits(&mut self, rules: &Rules) {
        for axis in Axis::BOTH {
            self.length(
                "street_nm",
                "the street",
                rules.street.on(axis),
                0,
                limits::SIDE,
            );
        }
        self.found.dedup();
        self.length(
            "snap_nm",
            "the manufacturing grid",
            rules.snap,
            1,
            limits::SIDE,
        );
        if let Some(plate) = rules.plate {
            self.length(
                "plate.width_nm",
                "the plate's width",
                plate.width,
                1,
                limits::PLATE_SIDE,
            );
            self.length(
                "plate.height_nm",
                "the plate's height",
                plate.height,
                1,
                limits::PLATE_SIDE,
            );
        }
        self.require(
            rules.max_plates != MaxPlates::AtMost(0),
            "max_plates",
            "`max_plates` is at least 1",
        );
        self.require(
            rules.max_plates.number() <= 1 || rules.field().is_some(),
            "max_plates",
            "several plates need a `plate` size (--plate)",
        );
        self.require(
            rules.at_least != Some(0),
            "at_least",
            "`at_least` is at least 1",
        );
        self.require(
            rules.min_weight.is_none_or(|weight| weight.0 > 0),
            "min_weight",
            "`min_weight` must be above zero",
        );
    }

    fn search(&mut self, Rules { search, .. }: &Rules) {
        self.require(
            search.epsilon.is_none_or(|e| (0.0..=1e9).contains(&e)),
            "search.epsilon",
            "epsilon lies between 0 and 1e9",
        );
        let has_needed_epsilon = match search.method {
            Method::Search => true,
            Method::GridPack => search.epsilon.is_some_and(|epsilon| epsilon >= 0.001),
        };
        self.require(
            has_needed_epsilon,
            "search.epsilon",
            "the method gridpack needs an epsilon of at least 0.001, such as --epsilon 0.25",
        );
        let is_in_range = search
            .time_limit
            .is_none_or(|seconds| seconds > 0.0 && seconds <= limits::SECONDS);
        self.require(
            is_in_range,
            "search.time_limit_s",
            format_args!(
                "the time limit lies above 0 and up to {} seconds",
                limits::SECONDS
            ),
        );
    }
}

/// Whether a character may stand in a name, which goes into XML and other texts.
fn is_printable(c: char) -> bool {
    !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}')
}
