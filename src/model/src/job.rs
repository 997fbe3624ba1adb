//! The job: the dies that a user wants packed, and the rules to pack them by.

use crate::{
    Axis, Dicing, EarlierRun, Frame, Handover, KeptPlate, LabelPlace, Layout, MICROMETRE,
    MILLIMETRE, Map, Mark, MaskRules, Nm, Place, Point, Prices, Rect, Saw, Size, Street, Wafer,
    Weight, Yield, ceil_to, common_step, floor_to,
};
use std::{collections::BTreeMap, str::FromStr};

/// The standard reticle field, which is the largest area that a scanner exposes in one shot.
pub const FIELD: Size = Size::new(26 * MILLIMETRE, 33 * MILLIMETRE);

/// Dies and the rules to pack them by. `S` is the type of a die's size.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Job<S = Size> {
    pub dies: Vec<Die<S>>,
    pub rules: Rules,
}

/// A job whose layouts are not measured yet, so that sizes may be missing.
pub type Draft = Job<Option<Size>>;

/// One design to be placed, in one or more copies. `S` is the type of its size.
#[derive(Clone, Debug, PartialEq)]
pub struct Die<S = Size> {
    pub name: String,
    pub size: S,
    /// The number of copies on the plates. Where the solver chooses that number, this is the
    /// minimum.
    pub count: u64,
    /// Where each copy lies, if the job says so. There is then one place for each copy.
    pub at: Vec<Place>,
    /// The most copies that the die may have, spares included.
    pub max_count: Option<u64>,
    /// The value of each copy, which counts where dies may be left out.
    pub weight: Weight,
    /// Whether the die may be turned by 90°.
    pub may_turn: bool,
    /// The number of working chips that the customer wants.
    pub order: Option<u64>,
    /// The die's own limit on oversize, which overrides [`Rules::max_oversize`].
    pub max_oversize: Option<Nm>,
    pub layout: Option<Layout>,
    /// Whether the die is meant to have no layout, so that none is reported as missing.
    pub is_blank: bool,
    /// Who owns the die.
    pub customer: Option<String>,
    /// The die's own yield, which overrides [`Rules::expected_yield`].
    pub expected_yield: Option<Yield>,
    /// The die's own choice, which overrides [`Rules::same_chip`].
    pub same_chip: Option<bool>,
    /// The die's number in maps and reports, if `keep` has decided it. See [`Job::number_of`].
    pub number: Option<u64>,
    /// The SHA-256 of the layout's file, if the run has written a mask or a receipt, or has `keep`.
    pub layout_hash: Option<String>,
    /// The room for its label, which measuring fills in.
    pub label: Option<LabelPlace>,
}

impl<S> Die<S> {
    /// Makes a die with one copy of weight 1, which may turn.
    pub fn new(name: impl Into<String>, size: S) -> Self {
        Self {
            name: name.into(),
            size,
            count: 1,
            at: Vec::new(),
            max_count: None,
            weight: Weight::ONE,
            may_turn: true,
            order: None,
            max_oversize: None,
            layout: None,
            is_blank: false,
            customer: None,
            expected_yield: None,
            same_chip: None,
            number: None,
            layout_hash: None,
            label: None,
        }
    }

    pub fn map_size<T>(self, map: impl FnOnce(S) -> T) -> Die<T> {
        Die {
            name: self.name,
            size: map(self.size),
            count: self.count,
            at: self.at,
            max_count: self.max_count,
            weight: self.weight,
            may_turn: self.may_turn,
            order: self.order,
            max_oversize: self.max_oversize,
            layout: self.layout,
            is_blank: self.is_blank,
            customer: self.customer,
            expected_yield: self.expected_yield,
            same_chip: self.same_chip,
            number: self.number,
            layout_hash: self.layout_hash,
            label: self.label,
        }
    }
}

/// Everything that a job says besides its dies.
#[derive(Clone, Debug, PartialEq)]
pub struct Rules {
    pub dicing: Dicing,
    /// The most blocks that one plate may have.
    pub max_blocks: Option<u64>,
    pub street: Street,
    /// The manufacturing grid: positions on a plate are multiples of this length.
    pub snap: Nm,
    /// The name of the objective to optimise.
    pub objective: String,
    /// The objective's parameters as they were typed.
    pub params: BTreeMap<String, String>,
    /// The largest size that a plate's outline may have.
    pub plate: Option<Size>,
    /// The longest diagonal that a plate's outline may have.
    pub lens: Option<Nm>,
    pub frame: Frame,
    /// The most by which a cell's side may exceed its die's side plus the street.
    pub max_oversize: Option<Nm>,
    /// The dies that the user has assigned to cells of the first plate.
    pub map: Map,
    /// The plates of an earlier result, whose lines and dies must stay in place.
    pub keep: Vec<KeptPlate>,
    /// What else is known of the result that is kept.
    pub earlier: Option<EarlierRun>,
    /// Whether all copies of a die must give the same chip.
    pub same_chip: bool,
    /// The part of the good chips that are expected to work. By default all do.
    pub expected_yield: Option<Yield>,
    pub prices: Option<Prices>,
    /// Whether the plates and their shots were made before this job's saw and orders were known.
    pub is_recut: bool,
    pub max_plates: MaxPlates,
    /// The fewest copies to place in all. If it is given, the others may be left out.
    pub at_least: Option<u64>,
    /// The least total weight to place. If it is given, the other copies may be left out.
    pub min_weight: Option<Weight>,
    /// Whether spare copies go into empty cells.
    pub fill: bool,
    /// Whether the solver chooses the copies of each die, so as to need the fewest wafers.
    pub fewest_wafers: bool,
    /// Whether the plate is exposed repeatedly across the wafer. If not, one grid covers the whole
    /// wafer.
    pub stepping: bool,
    pub wafer: Option<Wafer>,
    pub marks: Vec<Mark>,
    pub saw: Saw,
    pub mask: MaskRules,
    pub search: Search,
    pub handover: Handover,
    /// The run's name, for labels and saw sheets.
    pub run: Option<String>,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            dicing: Dicing::Grid,
            max_blocks: None,
            street: Street::even(80 * MICROMETRE),
            snap: 5,
            objective: "area".into(),
            params: BTreeMap::new(),
            plate: None,
            lens: None,
            frame: Frame::default(),
            max_oversize: None,
            map: Map::new(),
            keep: Vec::new(),
            earlier: None,
            same_chip: false,
            expected_yield: None,
            prices: None,
            is_recut: false,
            max_plates: MaxPlates::AtMost(1),
            at_least: None,
            min_weight: None,
            fill: false,
            fewest_wafers: false,
            stepping: true,
            wafer: None,
            marks: Vec::new(),
            saw: Saw::default(),
            mask: MaskRules::default(),
            search: Search::default(),
            handover: Handover::default(),
            run: None,
        }
    }
}

impl Rules {
    /// Returns the effective manufacturing grid: the least multiple of `snap` that is a whole
    /// number of the mask's database units.
    pub fn grid(&self) -> Nm {
        common_step(self.snap, self.mask.step())
    }

    /// Returns the step that columns, rows and the positions of shots are multiples of. It suits
    /// both the manufacturing grid and the saw's resolution.
    pub fn cut_grid(&self) -> Nm {
        common_step(self.snap, self.binding_resolution().unwrap_or(1))
    }

    /// Returns the saw's resolution if the plates must suit it. In a recut they need not, and the
    /// cuts are rounded instead.
    pub fn binding_resolution(&self) -> Option<Nm> {
        self.saw.resolution.filter(|_| !self.is_recut)
    }

    /// Returns the offset from a cell's lower left corner to its die's. That is half a street,
    /// rounded up to the manufacturing grid.
    pub fn inset(&self) -> Point {
        let [x, y] = Axis::BOTH.map(|axis| ceil_to((self.street.on(axis) + 1) / 2, self.snap));
        Point::new(x, y)
    }

    /// Returns the smallest cell that holds a die of this size with its streets, and that the saw
    /// can cut. The die is not turned.
    pub fn cell_for(&self, die: Size) -> Size {
        let inset = self.inset();
        let [width, height] = Axis::BOTH.map(|axis| {
            let needed = inset.on(axis) + die.on(axis) + (self.street.on(axis) + 1) / 2;
            ceil_to(needed.max(self.saw.min_index), self.cut_grid())
        });
        Size::new(width, height)
    }

    /// Returns the largest die that a cell holds with its streets.
    pub fn largest_die_in(&self, cell: Rect) -> Rect {
        let [x, y] = Axis::BOTH.map(|axis| (self.street.on(axis) + 1) / 2);
        Rect {
            min: cell.min + self.inset(),
            max: cell.max - Point::new(x, y),
        }
    }

    /// Whether the wafers are sawn by several dicing plans, and not along one grid.
    pub fn has_plans(&self) -> bool {
        self.dicing == Dicing::Plans
    }

    /// Whether a lane runs around each die, and no saw is used.
    pub fn has_lanes(&self) -> bool {
        self.dicing == Dicing::Free
    }

    /// Whether a piece of this size is large enough to be mounted again.
    pub fn can_mount(&self, block: Size) -> bool {
        block.width.min(block.height) >= self.saw.min_block
    }

    /// Returns the smallest piece that the saw can cut around a die with this outline. It has half a
    /// street on every side, and its sides lie on the saw's steps.
    pub fn least_piece_around(&self, die: Rect) -> Rect {
        let step = self.binding_resolution().unwrap_or(1);
        let [[left, right], [bottom, top]] = Axis::BOTH.map(|axis| {
            let half_street = (self.street.on(axis) + 1) / 2;
            let start = floor_to(die.min.on(axis) - half_street, step);
            [start, ceil_to(die.max.on(axis) + half_street, step)]
        });
        Rect::of_sides([left, bottom, right, top])
    }

    /// Returns the limit on oversize that applies to a die: its own, or else the job's. Dicing plans
    /// cut exact chips unless a limit is given, and always for a die that must give one chip. Lanes
    /// follow their die, so only a `saw.resolution` can make them break a limit.
    pub fn oversize_of<S>(&self, die: &Die<S>) -> Option<Nm> {
        let given = die.max_oversize.or(self.max_oversize);
        match self.dicing {
            Dicing::Grid | Dicing::Blocks => given,
            Dicing::Free => given.filter(|_| self.binding_resolution().is_some()),
            Dicing::Plans if die.same_chip.unwrap_or(self.same_chip) => Some(0),
            Dicing::Plans => given.or(Some(0)),
        }
    }

    /// Returns the largest cell that the limit on oversize allows a die in this orientation.
    pub fn largest_cell_for(&self, die: &Die, turned: bool) -> Size {
        let Some(oversize) = self.oversize_of(die) else {
            return Size::UNLIMITED;
        };
        let [across, up] = Axis::BOTH.map(|axis| self.street.on(axis) + oversize);
        die.size.turned(turned) + Size::new(across, up)
    }

    /// Returns the distance from shot to shot, if the job fixes it.
    pub fn pitch(&self) -> Option<Size> {
        self.wafer.as_ref()?.pitch
    }

    /// Returns the fewest good dies, spares included, that a shot must have to be exposed.
    pub fn min_dies_per_shot(&self) -> u64 {
        (self.wafer.as_ref()).map_or(1, |wafer| wafer.min_dies_per_shot)
    }

    /// Returns the size that every plate's outline must fit, if there is a limit. An outline that
    /// fits may still have too long a diagonal for the lens.
    pub fn field(&self) -> Option<Size> {
        let around_lens = self.lens.map(|lens| Size::new(lens, lens));
        let limits = [self.plate, self.pitch(), around_lens];
        limits.into_iter().flatten().reduce(Size::within)
    }

    /// Returns the width that a cut takes away, whether it is given or assumed.
    pub fn kerf(&self) -> Nm {
        self.saw.kerf_in(self.street.narrower())
    }

    /// Returns how far a cut may lie off its street's middle before the kerf leaves the street.
    pub fn slack(&self, axis: Axis) -> Nm {
        (self.street.on(axis) - self.kerf()) / 2
    }

    /// Whether the job asks only for a minimum number or weight of dies, so that the others may be
    /// left out.
    pub fn has_quota(&self) -> bool {
        self.at_least.is_some() || self.min_weight.is_some()
    }

    /// Whether a mark overlaps this part of the wafer.
    pub fn has_mark_on(&self, part: Rect) -> bool {
        self.marks.iter().any(|mark| mark.outline().overlaps(part))
    }

    /// Returns a wafer that holds what is sure to be printed: the usable area, and a street beyond it.
    pub fn printed_part_of(&self, wafer: &Wafer) -> Wafer {
        let street = self.street.between_columns.max(self.street.between_rows);
        Wafer {
            edge: (wafer.edge - street).max(0),
            ..wafer.without_keep_outs()
        }
    }

    /// Whether the goal is the number of wafers. A single grid across the wafer implies that.
    pub fn seeks_fewest_wafers(&self) -> bool {
        self.fewest_wafers || !self.stepping
    }

    /// Whether the number of wafers is the main goal, as it also is under dicing plans. Otherwise that is
    /// the objective's cost of the plates.
    pub fn has_wafers_as_goal(&self) -> bool {
        self.seeks_fewest_wafers() || self.has_plans()
    }
}

impl<S> Job<S> {
    pub fn has_orders(&self) -> bool {
        self.dies.iter().any(|die| die.order.is_some())
    }

    /// Whether any die has `at`.
    pub fn has_places(&self) -> bool {
        self.dies.iter().any(|die| !die.at.is_empty())
    }

    /// Whether all dies have `at`, as they do on a reticle that was made elsewhere.
    pub fn is_placed(&self) -> bool {
        self.dies.iter().all(|die| !die.at.is_empty())
    }

    /// Whether `at`, `map` or `keep` fixes dies in their places.
    pub fn fixes_dies(&self) -> bool {
        self.has_places() || !self.rules.map.is_empty() || !self.rules.keep.is_empty()
    }

    pub fn limits_oversize(&self) -> bool {
        let is_limited = |die| self.rules.oversize_of(die).is_some();
        self.dies.iter().any(is_limited)
    }

    /// Returns the yield that applies to a die: its own, or else the job's.
    pub fn yield_of(&self, die: &Die<S>) -> Option<Yield> {
        die.expected_yield.or(self.rules.expected_yield)
    }

    /// Whether a yield applies to any die that has an order.
    pub fn has_yields(&self) -> bool {
        let has_one = |die: &Die<S>| die.order.is_some() && self.yield_of(die).is_some();
        self.dies.iter().any(has_one)
    }

    /// Returns the good chips that the wafers must deliver of a die, if it has an order.
    pub fn needed(&self, die: &Die<S>) -> Option<u64> {
        let order = die.order?;
        Some(self.yield_of(die).map_or(order, |it| it.chips_for(order)))
    }

    /// Returns the number of chips that are wanted of a die: those needed, or else its count.
    pub fn demand(&self, die: &Die<S>) -> u64 {
        self.needed(die).unwrap_or(die.count)
    }

    /// Whether the job is a *re-order*: a recut in which some die has an order.
    pub fn is_reorder(&self) -> bool {
        self.rules.is_recut && self.has_orders()
    }

    /// Returns the fewest wafers that are made of a plate. Only a re-order can do without a plate.
    pub fn fewest_wafers_of_a_plate(&self) -> u64 {
        u64::from(!self.is_reorder())
    }

    /// Whether all copies of a die must give the same chip.
    pub fn wants_same_chip(&self, die: &Die<S>) -> bool {
        die.same_chip.unwrap_or(self.rules.same_chip)
    }

    /// Returns the number that the die of this index has in maps and reports. Without `keep`, that
    /// is its position in the job, from 1.
    pub fn number_of(&self, index: usize) -> u64 {
        self.dies[index].number.unwrap_or(index as u64 + 1)
    }

    /// Whether the solver decides how many copies the die gets.
    pub fn chooses_copies_of(&self, die: &Die<S>) -> bool {
        self.rules.seeks_fewest_wafers() && die.order.is_some() && die.at.is_empty()
    }

    /// Returns the most copies that a die may have, not counting spares.
    pub fn most_copies(&self, die: &Die<S>) -> u64 {
        match self.chooses_copies_of(die) {
            true => die.max_count.unwrap_or(u64::MAX),
            false => die.count,
        }
    }

    /// Whether the dies' counts are to be read as orders. They are if the job seeks the fewest
    /// wafers and has no orders, since a list with one column of quantities means the chips wanted.
    pub fn counts_are_orders(&self) -> bool {
        self.rules.seeks_fewest_wafers() && !self.has_orders()
    }

    /// Sets the values that follow from the rest of the job. The solver and the checker expect that
    /// this has been done.
    pub fn fill_in_defaults(&mut self) {
        let counts_are_orders = self.counts_are_orders();
        for die in &mut self.dies {
            let places = die.at.len() as u64;
            die.count = die.count.max(places);
            die.may_turn |= die.at.iter().any(|place| place.turned);
            if counts_are_orders {
                die.order = Some(die.count);
                die.count = places.max(1);
            }
        }
        if let Some(earlier) = &self.rules.earlier {
            let numbers = earlier.numbers_for(self.dies.iter().map(|die| die.name.as_str()));
            for (die, number) in self.dies.iter_mut().zip(numbers) {
                die.number = Some(number);
            }
        }
        let is_placed = self.is_placed();
        let rules = &mut self.rules;
        rules.snap = rules.grid();
        rules.fewest_wafers = rules.seeks_fewest_wafers();
        let chooses_size = (rules.fewest_wafers || rules.has_plans()) && !is_placed;
        if chooses_size && !rules.is_recut && rules.stepping && rules.pitch().is_none() {
            rules.plate.get_or_insert(FIELD);
        }
        // A contact mask needs the marks, and its origin at the wafer's centre.
        rules.mask.full_wafer |= !rules.stepping;
    }

    pub fn map_sizes<T>(self, map: impl Fn(S) -> T) -> Job<T> {
        Job {
            dies: self
                .dies
                .into_iter()
                .map(|die| die.map_size(&map))
                .collect(),
            rules: self.rules,
        }
    }

    /// Returns the sum of the dies' counts.
    pub fn copies(&self) -> u64 {
        self.dies.iter().map(|die| die.count).sum()
    }

    /// Returns the total weight of all copies.
    pub fn weight(&self) -> Weight {
        self.dies.iter().map(|die| die.weight * die.count).sum()
    }

    /// Lists the dies that have no layout and are not marked as blank. If no die has a layout, none
    /// is missing.
    pub fn missing_layouts(&self) -> impl Iterator<Item = &Die<S>> {
        let has_layouts = self.dies.iter().any(|die| die.layout.is_some());
        let is_missing = move |die: &&Die<S>| has_layouts && die.layout.is_none() && !die.is_blank;
        self.dies.iter().filter(is_missing)
    }

    /// Lists the dies' layouts, then the frame's, then the marks'.
    pub fn layouts(&self) -> impl Iterator<Item = &Layout> {
        let dies = self.dies.iter().filter_map(|die| die.layout.as_ref());
        let marks = self.rules.marks.iter().map(|mark| &mark.layout);
        dies.chain(&self.rules.frame.layout).chain(marks)
    }

    pub fn layouts_mut(&mut self) -> impl Iterator<Item = &mut Layout> {
        let dies = self.dies.iter_mut().filter_map(|die| die.layout.as_mut());
        let marks = self.rules.marks.iter_mut().map(|mark| &mut mark.layout);
        dies.chain(&mut self.rules.frame.layout).chain(marks)
    }

    /// Lists the file of each layout and of each replacement library, with the SHA-256 that the job
    /// states for it. A file may be listed more than once.
    pub fn files(&self) -> impl Iterator<Item = (&String, &Option<String>)> {
        let libraries = self.rules.mask.replacements.iter();
        let of_layouts = self.layouts().map(|layout| (&layout.file, &layout.sha256));
        of_layouts.chain(libraries.map(|library| (&library.file, &library.sha256)))
    }

    /// Replaces the name of each layout's and each library's file by what `label_of` returns for
    /// it.
    pub fn relabel_files<E>(
        &mut self,
        mut label_of: impl FnMut(&str) -> Result<String, E>,
    ) -> Result<(), E> {
        for layout in self.layouts_mut() {
            layout.file = label_of(&layout.file)?;
        }
        for library in &mut self.rules.mask.replacements {
            library.file = label_of(&library.file)?;
        }
        Ok(())
    }
}

/// The limit on the number of plates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MaxPlates {
    AtMost(u64),
    Any,
}

impl MaxPlates {
    /// Returns the limit as a number, which is `u64::MAX` if there is none.
    pub fn number(self) -> u64 {
        match self {
            Self::AtMost(plates) => plates,
            Self::Any => u64::MAX,
        }
    }
}

/// The settings of the solver. The number of threads is not among them, since it does not change
/// the result.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Search {
    pub method: Method,
    /// The tolerance ε. The solver stops once the result is proven to be within a factor of 1 + ε
    /// of the optimum.
    pub epsilon: Option<f64>,
    pub seed: u64,
    /// A limit in seconds of wall-clock time, which replaces the usual budget of counted work.
    pub time_limit: Option<f64>,
}

/// The algorithm that packs the dies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// Heuristic search, with bounds that may prove its result optimal.
    #[default]
    Search,
    /// The approximation scheme, which needs an ε.
    GridPack,
}

impl Method {
    pub const ALL: [Self; 2] = [Self::Search, Self::GridPack];

    pub fn name(self) -> &'static str {
        match self {
            Self::Search => "search",
            Self::GridPack => "gridpack",
        }
    }
}

impl FromStr for Method {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let is_meant = |method: &Self| method.name().eq_ignore_ascii_case(text);
        let found = Self::ALL.into_iter().find(is_meant);
        found.ok_or_else(|| {
            let names = Self::ALL.map(|method| format!("`{}`", method.name()));
            format!("the method is {}, not `{text}`", names.join(" or "))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_keeps_half_a_street_on_both_sides_of_an_off_grid_die() {
        let rules = Rules {
            street: Street::new(63, 20),
            ..Rules::default()
        };
        assert_eq!(rules.inset(), Point::new(35, 10));
        assert_eq!(rules.cell_for(Size::new(103, 104)), Size::new(170, 125));
    }
}
