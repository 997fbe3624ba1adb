//! Finds the bin maps of a wafer.
//!
//! On a stepped wafer, each copy of a die repeats at the shots' pitch, and so gets a map of its own.
//! If the copies of a die give equal chips and are evenly spaced from shot to shot too, they share
//! one. In one grid across the wafer, a die has a map only if all its chips are equal and lie at
//! multiples of one step.

use dicegrid_model::{Axis, Chip, ChipShape, Fate, Placement, Point, Rect, Size, Workpiece, gcd};
use std::collections::HashMap;

/// What lies at one place of a map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bin {
    Good,
    /// A good chip of a spare copy.
    Spare,
    /// A die that lies whole on the wafer, but in the edge exclusion or an area to keep out of.
    Excluded,
    /// A die that the wafer's dicing plan does not cut out.
    GivenUp,
}

impl Bin {
    pub const ALL: [Self; 4] = [Self::Good, Self::Spare, Self::Excluded, Self::GivenUp];

    pub fn is_good(self) -> bool {
        matches!(self, Self::Good | Self::Spare)
    }
}

/// A format's codes for the bins, in the order of [`Bin::ALL`], and for a place without a die.
pub struct Codes {
    pub of_bins: [&'static str; 4],
    pub of_no_die: &'static str,
}

impl Codes {
    pub fn of(&self, bin: Bin) -> &'static str {
        self.of_bins[bin as usize]
    }

    /// Returns the attributes by which G85 and E142 define a bin that has so many dies.
    pub fn definition(&self, bin: Bin, count: usize) -> Vec<(&'static str, String)> {
        let (quality, description) = match bin {
            Bin::Good => ("Pass", "Good"),
            Bin::Spare => ("Pass", "Spare"),
            Bin::Excluded => ("Fail", "Edge exclusion or keep-out area"),
            Bin::GivenUp => ("Fail", "Given up by the dicing plan"),
        };
        vec![
            ("BinCode", self.of(bin).into()),
            ("BinCount", count.to_string()),
            ("BinQuality", quality.into()),
            ("BinDescription", description.into()),
        ]
    }

    /// Reads the code of one place.
    pub fn parse(&self, code: &str) -> Result<Option<Bin>, String> {
        let bin = Bin::ALL.into_iter().find(|&bin| self.of(bin) == code);
        match bin.is_some() || code == self.of_no_die {
            true => Ok(bin),
            false => Err(format!("`{code}` is no bin")),
        }
    }

    /// Reads a row that has nothing between its codes.
    pub fn parse_unseparated(&self, row: &str) -> Result<Vec<Option<Bin>>, String> {
        let codes = row.as_bytes().chunks(self.of_no_die.len());
        codes
            .map(|code| self.parse(&String::from_utf8_lossy(code)))
            .collect()
    }
}

/// The chips of one die that lie at multiples of one step.
pub struct BinMap<'a> {
    /// The number of the copy that the map is for, or `None` if it is for all copies of its die.
    pub copy: Option<usize>,
    pub step: Size,
    /// The centre of each die, with its bin.
    pub places: Vec<(Point, Bin)>,
    /// The box around those centres.
    pub extent: Rect,
    /// The first good chip in reading order, on which a machine is aligned.
    pub reference: Chip<'a>,
}

impl<'a> BinMap<'a> {
    /// Makes the map of these chips. Returns `None` if none of them is good.
    fn new(copy: Option<usize>, step: Size, chips: &[Chip<'a>]) -> Option<Self> {
        let bin = |chip: &Chip| match chip.fate {
            Fate::Good if chip.placement.spare => Bin::Spare,
            Fate::Good => Bin::Good,
            Fate::GivenUp => Bin::GivenUp,
            Fate::OutsideUsableArea | Fate::NotExposed => Bin::Excluded,
        };
        let places = Vec::from_iter(chips.iter().map(|chip| (chip.outline.centre(), bin(chip))));
        let centres = places.iter().map(|&(at, _)| Rect::between(at, at));
        let good = chips.iter().filter(|chip| chip.is_good());
        Some(Self {
            copy,
            step,
            extent: centres.reduce(Rect::around)?,
            places,
            reference: *good.min_by_key(|chip| (-chip.outline.min.y, chip.outline.min.x))?,
        })
    }

    /// The index of the map's die in the job.
    pub fn die(&self) -> usize {
        self.reference.placement.die
    }

    /// The size of the map's die as it lies on the wafer.
    pub fn die_size(&self) -> Size {
        self.reference.outline.size()
    }

    /// Returns the numbers of columns and of rows.
    pub fn dimensions(&self) -> [usize; 2] {
        let lower_right = Point::new(self.extent.max.x, self.extent.min.y);
        self.position_of(lower_right).map(|index| index + 1)
    }

    /// Returns the column and the row of the reference die.
    pub fn reference_position(&self) -> [usize; 2] {
        self.position_of(self.reference.outline.centre())
    }

    fn position_of(&self, centre: Point) -> [usize; 2] {
        let column = (centre.x - self.extent.min.x) / self.step.width;
        let row = (self.extent.max.y - centre.y) / self.step.height;
        [column as usize, row as usize]
    }

    /// Lists the bins that occur in the map, each with its number of dies.
    pub fn counts(&self) -> impl Iterator<Item = (Bin, usize)> {
        let count = |bin| self.places.iter().filter(|place| place.1 == bin).count();
        let counts = Bin::ALL.map(|bin| (bin, count(bin)));
        counts.into_iter().filter(|&(_, count)| count > 0)
    }

    pub fn good_chips(&self) -> usize {
        self.places.iter().filter(|place| place.1.is_good()).count()
    }

    /// Spells the rows from the top, with `separator` between the codes of a row.
    pub fn rows(&self, codes: &Codes, separator: &str) -> Vec<String> {
        let [columns, rows] = self.dimensions();
        let mut array = vec![vec![codes.of_no_die; columns]; rows];
        for &(centre, bin) in &self.places {
            let [column, row] = self.position_of(centre);
            array[row][column] = codes.of(bin);
        }
        array.iter().map(|row| row.join(separator)).collect()
    }
}

/// The bin maps that all wafers of one plate and one dicing plan have.
pub struct WaferMaps<'a> {
    pub(crate) workpiece: Workpiece<'a>,
    pub(crate) maps: Vec<BinMap<'a>>,
    /// The dies that can have no map because their chips have no single step, by their indices in
    /// the job.
    pub dies_without_step: Vec<usize>,
}

impl<'a> WaferMaps<'a> {
    /// Finds the maps of a wafer. Returns `None` unless the workpiece is a wafer that is sawn.
    pub fn of(workpiece: Workpiece<'a>) -> Option<Self> {
        let shot_map = workpiece.shot_map.filter(|_| workpiece.is_sawn())?;
        let pitch = shot_map.lattice.pitch;
        let silicon = shot_map.wafer.without_exclusions();
        let mut chips: HashMap<&Placement, Vec<Chip>> = HashMap::new();
        for chip in workpiece.exposed_chips() {
            if silicon.holds(chip.outline) {
                chips.entry(chip.placement).or_default().push(chip);
            }
        }
        let chips_of = |copy: &Placement| chips.get(copy).cloned().unwrap_or_default();
        let cells = cells_of(workpiece);

        let is_stepped = workpiece.job.rules.stepping;
        let mut maps = Vec::new();
        let mut dies_without_step = Vec::new();
        for (die, copies) in workpiece.plate.placements_by_die() {
            if let Some(step) = step_for_all_copies(&copies, &cells, is_stepped.then_some(pitch)) {
                let all = Vec::from_iter(copies.into_iter().flat_map(chips_of));
                maps.extend(BinMap::new(None, step, &all));
            } else if is_stepped {
                for (copy, number) in copies.into_iter().zip(1..) {
                    maps.extend(BinMap::new(Some(number), pitch, &chips_of(copy)));
                }
            } else {
                dies_without_step.push(die);
            }
        }
        Some(Self {
            workpiece,
            maps,
            dies_without_step,
        })
    }
}

/// Returns the piece that is cut around each copy on the plate. A dicing plan may cut other pieces in
/// other shots, and then the first that it wins stands for all.
fn cells_of(workpiece: Workpiece<'_>) -> HashMap<&Placement, Rect> {
    let Workpiece { job, plate, .. } = workpiece;
    if !job.rules.has_plans() {
        return plate.dies_in_cells(&job.rules).collect();
    }
    let mut cells = HashMap::new();
    for chip in workpiece.good_chips() {
        cells.entry(chip.placement).or_insert(chip.piece_on_plate());
    }
    for copy in &plate.dies {
        (cells.entry(copy)).or_insert_with(|| job.rules.least_piece_around(copy.outline));
    }
    cells
}

/// Finds the step of one map for all copies of a die, if there is one. `pitch` is that of the shots
/// if the plate is stepped.
fn step_for_all_copies(
    copies: &[&Placement],
    cells: &HashMap<&Placement, Rect>,
    pitch: Option<Size>,
) -> Option<Size> {
    // A machine is set up for one chip, so all copies must lie alike in equal cells.
    let first = copies[0];
    let shape = |copy: &Placement| (copy.turned, ChipShape::of(copy, cells[copy]));
    if copies.iter().any(|copy| shape(copy) != shape(first)) {
        return None;
    }

    // The step is the greatest common divisor of the pitch and all distances between copies.
    let cell = cells[first].size();
    let [width, height] = Axis::BOTH.map(|axis| {
        let distance = |copy: &&Placement| (copy.outline.min - first.outline.min).on(axis).abs();
        let pitch = pitch.map_or(0, |pitch| pitch.on(axis));
        match copies.iter().map(distance).fold(pitch, gcd) {
            0 => cell.on(axis),
            step => step,
        }
    });
    let step = Size::new(width, height);
    let fills_shot = |pitch: Size| step.area() * copies.len() as i128 == pitch.area();
    (cell.fits_in(step) && pitch.is_none_or(fills_shot)).then_some(step)
}
