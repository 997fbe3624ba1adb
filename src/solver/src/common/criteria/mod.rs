//! What a plate must satisfy, and what it costs.
//!
//! The searches judge a grid only through [`Criteria::score`]:
//!
//! 1. Find the grid's real size, by adding the widening that `common/cells.rs` explains.
//! 2. Add the padding that `padding.rs` explains.
//! 3. Rule the grid out if it exceeds the largest plate or the lens.
//! 4. Add the margins, and ask the objective for the cost.
//!
//! The bounds rely on the cost being monotone: it never falls as a grid grows, and never rises as
//! more dies are placed.

mod padding;
mod score;

use super::cells;
use super::extent::Extent;
use super::fixed::Fixed;
use super::items::{Amount, Item};
use dicegrid_model::{Axis, Die, Job, Monitor, Nm, Objective, Plate, Result, Rules, Size, Weight};
pub use score::Score;

/// A measure of how far a plate is from one that the objective's rule for whole packings allows. It is 0 if the
/// plate is allowed, and about 1 for a plate that was made without regard to that rule.
pub type Violation<'a> = &'a (dyn Fn(Plate) -> f64 + Sync);

/// The objective and the limits for one plate. Subproblems use changed copies of the job's.
#[derive(Clone, Copy)]
pub struct Criteria<'a> {
    pub objective: &'a dyn Objective,
    /// The step that the sizes of lines and the positions of shots are multiples of.
    pub snap: Nm,
    /// The largest size that the grid may have: the job's field, less the margins.
    pub plate: Option<Size>,
    /// The longest diagonal that the grid may have with its margins.
    pub lens: Option<Nm>,
    /// What the frame adds to the grid's size.
    pub margins: Size,
    /// What each column and each row measures beyond its size in the search.
    pub widening: Size,
    /// The lines and the dies that the plate begins with. The quota does not count those dies.
    pub fixed: Option<&'a Fixed>,
    /// Whether padding is added as an empty line. Otherwise the last line grows, which fixed dies
    /// or a `max_oversize` could forbid.
    pub pads_with_a_line: bool,
    /// The least distance between two cuts.
    pub min_index: Nm,
    /// The step from shot to shot, if the job gives both it and `min_index`. A grid must fill the
    /// pitch, or leave at least `min_index` of it.
    pub pitch: Option<Size>,
    /// The least amount that must be placed, or `None` if all dies must be.
    pub quota: Option<Amount>,
    /// The relative gap between cost and bound at which a search may stop.
    pub epsilon: f64,
    /// The seed of all random choices.
    pub seed: u64,
}

impl<'a> Criteria<'a> {
    /// Returns the criteria that a job sets, without its fixed lines.
    pub fn of(job: &Job, objective: &'a dyn Objective) -> Self {
        let rules = &job.rules;
        let may_leave_out = rules.has_quota() || objective.goal().chooses_dies;
        // Unless spares can make up for them, a plate of fewer dies is never exposed.
        let per_shot = rules.min_dies_per_shot();
        let for_a_shot = if rules.fill { 1 } else { per_shot };
        let asked = rules.at_least.unwrap_or(1);
        let quota = Amount {
            dies: asked.max(for_a_shot.min(job.copies())),
            weight: rules.min_weight.unwrap_or_default(),
        };
        let margins = rules.frame.margins.size();
        let largest_grid = |field| padding::longest_grid(field - margins, rules);
        Self {
            objective,
            snap: rules.cut_grid(),
            plate: rules.field().map(largest_grid),
            lens: rules.lens,
            margins,
            widening: cells::widening(job),
            fixed: None,
            pads_with_a_line: job.fixes_dies() || job.limits_oversize(),
            min_index: rules.saw.min_index,
            pitch: rules.pitch().filter(|_| rules.saw.min_index > 0),
            quota: may_leave_out.then_some(quota),
            epsilon: rules.search.epsilon.unwrap_or(0.0),
            seed: rules.search.seed,
        }
    }

    /// Returns the criteria with another quota.
    pub fn with_quota(self, quota: Option<Amount>) -> Self {
        Self { quota, ..self }
    }

    /// Returns the criteria with another limit on the grid's size.
    pub fn with_plate(self, plate: Size) -> Self {
        let plate = Some(plate);
        Self { plate, ..self }
    }

    /// Returns the criteria for a plate that begins with these fixed lines and dies.
    pub fn with_fixed(self, fixed: Option<&'a Fixed>) -> Self {
        Self { fixed, ..self }
    }

    /// Returns the criteria with the fixed dies taken off the quota.
    pub fn without_fixed_dies(self, fixed: &[Fixed]) -> Self {
        let placed = fixed.iter().map(|fixed| fixed.amount).sum();
        self.with_quota(self.quota.map(|quota| quota.minus(placed)))
    }

    /// Returns the criteria without limits on the size, so that only the objective rules grids out.
    pub fn unlimited(self) -> Self {
        Self {
            plate: None,
            lens: None,
            pitch: None,
            ..self
        }
    }

    /// Returns the sizes of the fixed lines on an axis.
    pub fn fixed_lines(&self, axis: usize) -> &[Nm] {
        self.fixed.map_or(&[], |fixed| &fixed.lines[axis])
    }

    /// Returns the lengths and the numbers of the fixed lines.
    pub fn fixed_extent(&self) -> Extent {
        self.fixed.map(Fixed::extent).unwrap_or_default()
    }

    /// Returns the number and the weight of the fixed dies.
    pub fn fixed_amount(&self) -> Amount {
        self.fixed.map(|fixed| fixed.amount).unwrap_or_default()
    }

    /// Whether no fixed die holds the cell of this column and row.
    pub fn is_free(&self, cell: &[usize; 2]) -> bool {
        self.fixed.is_none_or(|fixed| !fixed.taken.contains(cell))
    }

    /// Returns an error if the objective has failed or the run is cancelled. What a search has
    /// found must then be discarded.
    pub fn check_running(&self, monitor: &dyn Monitor) -> Result<()> {
        match self.objective.failure() {
            Some(failure) => Err(failure),
            None => monitor.check_running(),
        }
    }

    /// Whether placing more than the quota can lower the cost.
    pub fn chooses_dies(&self) -> bool {
        self.quota.is_some() && self.objective.goal().chooses_dies
    }

    /// Whether the quota or the cost depends on the placed dies' weight, and not only on their
    /// number.
    pub fn weight_matters(&self, items: &[Item]) -> bool {
        if self.quota.is_some_and(|quota| quota.weight > Weight::ZERO) {
            return true;
        }
        // An objective is a black box, so it is asked about one grid with and without the weight.
        let first_cell = items.first().map(|item| item.cell);
        let size = self.plate.or(first_cell).unwrap_or_default();
        let grid = Extent::of_one_cell([size.width, size.height]);
        let cost = |amount: Amount| self.objective.cost(&grid.facts(size, amount));
        let total = Amount::of(items);
        cost(total) < cost(Amount::of_dies(total.dies))
    }

    /// Returns a grid's real size, with the widening added to every line, but without padding.
    pub fn size_of(&self, Extent { length, lines }: Extent) -> Size {
        Size::new(
            length[0] + lines[0] as Nm * self.widening.width,
            length[1] + lines[1] as Nm * self.widening.height,
        )
    }

    /// Whether a grid of this real size is within the largest plate and the lens.
    pub fn fits_plate(&self, grid: Size) -> bool {
        let fits_lens = |lens| (grid + self.margins).has_diagonal_within(lens);
        self.plate.is_none_or(|plate| grid.fits_in(plate)) && self.lens.is_none_or(fits_lens)
    }

    /// Whether a die, turned or not, has a cell that both its `max_oversize` and the plate allow.
    pub fn fits_die(&self, rules: &Rules, die: &Die, turned: bool) -> bool {
        let cell = rules.cell_for(die.size.turned(turned));
        cells::has_a_cell(rules, die, turned) && self.fits_plate(cell)
    }

    /// Whether a grid of this one cell fits the plate.
    pub fn holds_cell(&self, cell: Size) -> bool {
        self.fits_plate(cell + self.widening)
    }

    /// Whether one copy of an item fits the plate, in some orientation that it may have.
    pub fn holds(&self, item: &Item) -> bool {
        self.holds_cell(item.cell) || (item.may_turn && self.holds_cell(item.cell.turned(true)))
    }

    /// Decides whether a die is turned. It follows `is_wished`, unless the die may not turn or fits
    /// the plate in only one orientation.
    pub fn turns(&self, item: &Item, is_wished: bool) -> bool {
        let can_turn = item.may_turn && self.holds_cell(item.cell.turned(true));
        can_turn && (is_wished || !self.holds_cell(item.cell))
    }

    /// Returns an upper bound on the area of a grid that fits the plate, in nm², or `None` if there
    /// is no limit.
    pub fn most_area(&self) -> Option<i128> {
        // An outline's width and height add up to at most √2 diagonals. Of all grids with a given
        // sum of sides, the square has the most area.
        let within_lens = |lens: Nm| {
            let margins = i128::from(self.margins.width + self.margins.height);
            let both_sides = (2 * i128::from(lens).pow(2)).isqrt() - margins;
            (both_sides.pow(2) / 4).max(1)
        };
        let areas = [self.plate.map(Size::area), self.lens.map(within_lens)];
        areas.into_iter().flatten().min()
    }

    /// Returns how much longer a grid may get on an axis within the lens, or `None` without a lens.
    pub fn slack_in_lens(&self, grid: Extent, axis: Axis) -> Option<Nm> {
        let outline = self.size_of(grid) + self.margins;
        let square = |length: Nm| i128::from(length).pow(2);
        let longest_squared = square(self.lens?) - square(outline.on(axis.other()));
        Some(longest_squared.max(0).isqrt() as Nm - outline.on(axis))
    }

    /// Returns the score of a grid that holds `amount` beside the fixed dies. It does not check the
    /// quota, and counts no die as turned.
    pub fn score(&self, grid: Extent, amount: Amount) -> Score {
        let size = self.padded(self.size_of(grid));
        if !self.fits_plate(size) {
            return Score::RULED_OUT;
        }
        let outline = size + self.margins;
        let facts = grid.facts(outline, amount + self.fixed_amount());
        match self.objective.cost(&facts) {
            f64::INFINITY => Score::RULED_OUT,
            cost => Score::new(cost, outline, grid.lines[0] + grid.lines[1]),
        }
    }

    /// Returns the cost of a grid that holds `amount`. It is infinite if the grid is ruled out.
    pub fn cost(&self, grid: Extent, amount: Amount) -> f64 {
        self.score(grid, amount).cost
    }
}
