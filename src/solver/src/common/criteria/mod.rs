//! What a plate must satisfy, and how good it is.

mod padding;
mod score;

use super::extent::Extent;
pub use score::Score;

use super::cells;
use super::fixed::Fixed;
use super::items::{Amount, Item};
use dicegrid_model::{Axis, Job, Monitor, Nm, Objective, Result, Size, Weight};

#[derive(Clone, Copy)]
pub struct Criteria<'a> {
    pub objective: &'a dyn Objective,
    /// What lines and the places of shots are multiples of.
    pub snap: Nm,
    /// The most that the grid may measure: the job's field, less the margins.
    pub plate: Option<Size>,
    /// The longest diagonal of the grid with its margins.
    pub lens: Option<Nm>,
    /// What the frame adds to the grid's size.
    pub margins: Size,
    /// What each column and each row measures beyond its size in the search. See `cells`.
    pub widening: Size,
    /// The lines and the dies that the plate begins with. The quota does not count those dies.
    pub fixed: Option<&'a Fixed>,
    /// Whether padding gets an empty line, since the last one may not be free to grow.
    pub pads_with_a_line: bool,
    /// The least distance between two cuts.
    pub min_index: Nm,
    /// From shot to shot, if the job gives both it and `min_index`. A grid must fill it, or leave
    /// that much of it.
    pub pitch: Option<Size>,
    /// The least that must be placed. Without it, all must.
    pub quota: Option<Amount>,
    pub epsilon: f64,
    pub seed: u64,
}

impl<'a> Criteria<'a> {
    pub fn of(job: &Job, objective: &'a dyn Objective) -> Self {
        let rules = &job.rules;
        let may_leave_out = rules.has_quota() || objective.goal().chooses_dies;
        // Unless spares can make up for them, a plate of fewer dies is never exposed.
        let for_a_shot = if rules.fill {
            1
        } else {
            rules.min_dies_per_shot()
        };
        let quota = Amount {
            dies: rules
                .at_least
                .unwrap_or(1)
                .max(for_a_shot.min(job.copies())),
            weight: rules.min_weight.unwrap_or_default(),
        };
        let margins = rules.frame.margins.size();
        Self {
            objective,
            snap: rules.cut_grid(),
            plate: rules
                .field()
                .map(|field| padding::longest_grid(field - margins, rules)),
            lens: rules.lens,
            margins,
            widening: cells::widening(job),
            fixed: None,
            pads_with_a_line: rules.fixes_dies() || job.limits_oversize(),
            min_index: rules.saw.min_index,
            pitch: rules.pitch().filter(|_| rules.saw.min_index > 0),
            quota: may_leave_out.then_some(quota),
            epsilon: rules.search.epsilon.unwrap_or(0.0),
            seed: rules.search.seed,
        }
    }

    pub fn with_quota(self, quota: Option<Amount>) -> Self {
        Self { quota, ..self }
    }

    pub fn with_plate(self, plate: Size) -> Self {
        Self {
            plate: Some(plate),
            ..self
        }
    }

    pub fn with_fixed(self, fixed: Option<&'a Fixed>) -> Self {
        Self { fixed, ..self }
    }

    /// The quota for the dies that are not fixed.
    pub fn without_fixed_dies(self, fixed: &[Fixed]) -> Self {
        let placed = fixed.iter().map(|fixed| fixed.amount).sum();
        self.with_quota(self.quota.map(|quota| quota.minus(placed)))
    }

    pub fn unlimited(self) -> Self {
        Self {
            plate: None,
            lens: None,
            pitch: None,
            ..self
        }
    }

    pub fn fixed_lines(&self, axis: usize) -> &[Nm] {
        self.fixed.map_or(&[], |fixed| &fixed.lines[axis])
    }

    pub fn fixed_extent(&self) -> Extent {
        self.fixed.map(Fixed::extent).unwrap_or_default()
    }

    pub fn fixed_amount(&self) -> Amount {
        self.fixed.map(|fixed| fixed.amount).unwrap_or_default()
    }

    /// Whether no fixed die holds the cell of this column and row.
    pub fn is_free(&self, cell: &[usize; 2]) -> bool {
        self.fixed.is_none_or(|fixed| !fixed.taken.contains(cell))
    }

    /// Fails if the objective has, or the run is cancelled. What a search has found is void then.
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

    /// Whether the weight of the dies placed is asked for, or only their number.
    pub fn weight_matters(&self, items: &[Item]) -> bool {
        if self.quota.is_some_and(|quota| quota.weight > Weight::ZERO) {
            return true;
        }
        // An objective is a black box, so it is asked about one grid with and without the weight.
        let size = self
            .plate
            .or(items.first().map(|item| item.cell))
            .unwrap_or_default();
        let grid = Extent::of_one_cell([size.width, size.height]);
        let cost = |amount: Amount| self.objective.cost(&grid.facts(size, amount));
        let total = Amount::of(items);
        cost(total) < cost(Amount::of_dies(total.dies))
    }

    /// The grid's true size.
    pub fn size_of(&self, Extent { length, lines }: Extent) -> Size {
        Size::new(
            length[0] + lines[0] as Nm * self.widening.width,
            length[1] + lines[1] as Nm * self.widening.height,
        )
    }

    pub fn fits_plate(&self, grid: Size) -> bool {
        let fits_lens = |lens| (grid + self.margins).has_diagonal_within(lens);
        self.plate.is_none_or(|plate| grid.fits_in(plate)) && self.lens.is_none_or(fits_lens)
    }

    /// Whether a grid of this one cell fits the plate.
    pub fn holds_cell(&self, cell: Size) -> bool {
        self.fits_plate(cell + self.widening)
    }

    pub fn holds(&self, item: &Item) -> bool {
        self.holds_cell(item.cell) || (item.may_turn && self.holds_cell(item.cell.turned(true)))
    }

    /// Whether a die is turned: as is wished, unless its own rule or the plate decides otherwise.
    pub fn turns(&self, item: &Item, is_wished: bool) -> bool {
        let can_turn = item.may_turn && self.holds_cell(item.cell.turned(true));
        can_turn && (is_wished || !self.holds_cell(item.cell))
    }

    /// No grid that fits the plate has more area, in nm².
    pub fn most_area(&self) -> Option<i128> {
        // An outline's two sides add up to at most √2 diagonals, and a square makes most of that.
        let within_lens = |lens: Nm| {
            let margins = i128::from(self.margins.width + self.margins.height);
            let both_sides = (2 * i128::from(lens).pow(2)).isqrt() - margins;
            (both_sides.pow(2) / 4).max(1)
        };
        let areas = [self.plate.map(Size::area), self.lens.map(within_lens)];
        areas.into_iter().flatten().min()
    }

    /// How much longer a grid may get on an axis before it leaves the lens.
    pub fn slack_in_lens(&self, grid: Extent, axis: Axis) -> Option<Nm> {
        let outline = self.size_of(grid) + self.margins;
        let square = |length: Nm| i128::from(length).pow(2);
        let longest = (square(self.lens?) - square(outline.on(axis.other())))
            .max(0)
            .isqrt();
        Some(longest as Nm - outline.on(axis))
    }

    /// Takes the amount as enough, and no die as turned.
    pub fn score(&self, grid: Extent, amount: Amount) -> Score {
        let size = self.padded(self.size_of(grid));
        if !self.fits_plate(size) {
            return Score::RULED_OUT;
        }
        let outline = size + self.margins;
        match self
            .objective
            .cost(&grid.facts(outline, amount + self.fixed_amount()))
        {
            f64::INFINITY => Score::RULED_OUT,
            cost => Score::new(cost, outline, grid.lines[0] + grid.lines[1]),
        }
    }

    pub fn cost(&self, grid: Extent, amount: Amount) -> f64 {
        self.score(grid, amount).cost
    }
}
