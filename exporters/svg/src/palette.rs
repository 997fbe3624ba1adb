//! The maps' colours, and the choice of a colour for each die.
//!
//! The dies' colours are from Paul Tol's "light" and "muted" schemes, which are made for readers
//! with colour blindness. Their greys are left out, since grey means waste.
//!
//! The choice is a greedy graph colouring. Two dies are neighbours if they follow each other in a
//! column or a row. In the order of the job, each die takes a colour that no neighbour has yet.

use dicegrid_model::{Axis, Workpiece};
use std::collections::BTreeMap;
use std::fmt;

pub const INK: &str = "#1c2530";
pub const FAINT: &str = "#5b6673";
pub const WASTE: &str = "#eceef0";
pub const LOST: &str = "#c4c8cc";
pub const GIVEN_UP: &str = "#ffffff";
pub const FRAME: &str = "#d9dee6";
pub const KEEP_OUT: &str = "#8a93a0";
pub const CUT: &str = "#a8201a";
pub const GUIDE: &str = "#0b5cad";

const SCHEME: [u32; 14] = [
    0x77aadd, 0xee8866, 0xeedd88, 0x44bb99, 0xffaabb, 0x99ddff, 0xbbcc33, 0xaa4499, 0x117733,
    0xaaaa00, 0x332288, 0xcc6677, 0x882255, 0xddcc77,
];
/// The distance in RGB below which two colours look alike at a glance.
const ALIKE: u32 = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Colour([u8; 3]);

impl Colour {
    /// Returns the colour of this index. Beyond the scheme, it generates light colours that are
    /// spread evenly.
    fn numbered(index: usize) -> Self {
        if let Some(rgb) = SCHEME.get(index) {
            let [_, red, green, blue] = rgb.to_be_bytes();
            return Self([red, green, blue]);
        }
        // The periods share no factor, so no colour comes twice in three million.
        let channel = |(step, period)| (255 - index * step % period) as u8;
        Self([(58, 151), (92, 149), (29, 139)].map(channel))
    }

    fn is_like(self, other: Self) -> bool {
        let square = |(a, b): (u8, u8)| u32::from(a.abs_diff(b)).pow(2);
        self.0.into_iter().zip(other.0).map(square).sum::<u32>() < ALIKE * ALIKE
    }

    /// Returns the colour for text on this colour.
    pub fn text_colour(self) -> &'static str {
        let [red, green, blue] = self.0.map(u32::from);
        let is_dark = 3 * red + 6 * green + blue < 1_200;
        if is_dark { "#fff" } else { INK }
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// A colour for each die on a plate, by its index in the job. Different dies that lie side by
/// side never share one, not even across the border of two shots.
pub struct Palette(pub BTreeMap<usize, Colour>);

impl Palette {
    /// Makes a palette in which each of so many things has a colour of its own.
    pub fn numbered(count: usize) -> Self {
        Self(
            (0..count)
                .map(|index| (index, Colour::numbered(index)))
                .collect(),
        )
    }

    pub fn of(workpiece: Workpiece) -> Self {
        let neighbours = earlier_neighbours(workpiece.plate_alone());
        let is_short = neighbours.len() <= SCHEME.len();
        let mut uses = vec![0usize; SCHEME.len()];
        let mut colours = BTreeMap::new();
        for (die, others) in neighbours {
            let taken: Vec<Colour> = others.iter().map(|other| colours[other]).collect();
            // In this order, prefer a colour that is unused (if the scheme has one for each die),
            // is in the scheme, looks unlike the neighbours', and is used least.
            let preference = |&index: &usize| {
                let is_like = |&other: &Colour| Colour::numbered(index).is_like(other);
                let is_repeated = is_short && uses[index] > 0;
                let is_beyond = index >= SCHEME.len();
                (
                    is_repeated,
                    is_beyond,
                    taken.iter().any(is_like),
                    uses[index],
                )
            };
            let free = (0..uses.len()).filter(|&index| !taken.contains(&Colour::numbered(index)));
            let index = free.min_by_key(preference).unwrap_or(uses.len());
            uses.resize(uses.len().max(index + 1), 0);
            uses[index] += 1;
            colours.insert(die, Colour::numbered(index));
        }
        Self(colours)
    }

    /// Gives each of so many dies the next colour, whatever their neighbours are. A die then has the
    /// same colour on every plate.
    pub fn in_order(dies: usize) -> Self {
        Self((0..dies).map(|die| (die, Colour::numbered(die))).collect())
    }

    pub fn fill(&self, die: usize) -> String {
        self.0[&die].to_string()
    }

    pub fn text_colour(&self, die: usize) -> &'static str {
        self.0[&die].text_colour()
    }
}

/// Maps each die on the plate to its neighbours that come before it in the job. A line's last die
/// is a neighbour of its first, since they meet across the border of two shots.
fn earlier_neighbours(plate: Workpiece) -> BTreeMap<usize, Vec<usize>> {
    let dies = || plate.plate.dies.iter().map(|placement| placement.die);
    let mut neighbours: BTreeMap<_, _> = dies().map(|die| (die, Vec::new())).collect();
    let mut cells: Vec<_> = plate
        .good_chips()
        .map(|it| it.piece.min)
        .zip(dies())
        .collect();
    for axis in Axis::BOTH {
        cells.sort_unstable_by_key(|(corner, _)| (corner.on(axis), corner.on(axis.other())));
        for line in cells.chunk_by(|a, b| a.0.on(axis) == b.0.on(axis)) {
            let next_ones = line.iter().cycle().skip(1);
            for (&(_, die), &(_, next)) in line.iter().zip(next_ones).filter(|(a, b)| a.1 != b.1) {
                let later = neighbours.entry(die.max(next)).or_default();
                later.push(die.min(next));
            }
        }
    }
    for others in neighbours.values_mut() {
        others.sort_unstable();
        others.dedup();
    }
    neighbours
}
