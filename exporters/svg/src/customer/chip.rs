//! Draws one chip to scale with its dimensions, as it lies on the wafer.
//!
//! Each axis has a chain of three dimensions: from the chip's edge to the die, the die, and from the
//! die to the other edge. The chip's own size stands beyond that.

use crate::page::{LEFT, View, figure, label, line, text_width, two_decimals};
use crate::palette::{FAINT, INK, Palette, WASTE};
use dicegrid_model::{Axis, Chip, in_mm};
use svg::Node;
use svg::node::element::{Group, Path};

/// The chip's longer side on the page.
const SIDE: f64 = 150.0;
const FONT: f64 = 11.0;
/// The distance from the chip to the chain of dimensions.
const CHAIN: f64 = 10.0;
/// The room to the left of the chip, above it, to its right and below it.
const ROOM: [f64; 4] = [104.0, 28.0, 56.0, 58.0];

pub fn chip_drawing(chip: &Chip, palette: &Palette) -> String {
    let view = View::new(chip.sawn(), SIDE);
    let die = chip.placement.die;
    // Every drawing has the same width, so that all have one size of type.
    let beside = (SIDE - (view.end().0 - LEFT)) / 2.0;
    let room = [ROOM[0] + beside, ROOM[1], ROOM[2] + beside, ROOM[3]];
    let mut picture = figure(view, room);
    picture.append(
        view.rectangle(chip.sawn())
            .set("fill", WASTE)
            .set("stroke", INK),
    );
    picture.append(view.rectangle(chip.outline).set("fill", palette.fill(die)));
    picture.append(up_arrow(view, chip).set("fill", palette.text_colour(die)));
    picture.append(dimensions_below(view, &Chain::along(view, chip, Axis::X)));
    picture.append(dimensions_beside(view, &Chain::along(view, chip, Axis::Y)));
    picture.to_string()
}

/// Draws a triangle in the die that points where the layout's y axis does.
fn up_arrow(view: View, chip: &Chip) -> Path {
    let (x, y) = view.centre(chip.outline);
    let size = chip.outline.size();
    let half = two_decimals((view.length(size.width.min(size.height)) / 3.0).min(12.0));
    let angle = if chip.placement.turned { -90 } else { 0 };
    let width = 1.2 * half;
    let triangle = format!("M0 -{half}l{:.2} {}h-{width:.2}z", width / 2.0, 2.0 * half);
    line(triangle, "none", 0.0).set("transform", format!("translate({x} {y}) rotate({angle})"))
}

/// The dimensions along one axis.
struct Chain {
    /// The edges of the chip and of the die, in pixels from the chip's lower left corner.
    edges: [f64; 4],
    /// The lengths from edge to edge, in millimetres.
    texts: [String; 3],
    overall: String,
}

impl Chain {
    fn along(view: View, chip: &Chip, axis: Axis) -> Self {
        let (sawn, die) = (chip.sawn(), chip.outline);
        let edges = [sawn.min, die.min, die.max, sawn.max].map(|at| (at - sawn.min).on(axis));
        Self {
            edges: edges.map(|at| view.length(at)),
            texts: [0, 1, 2].map(|index| in_mm(edges[index + 1] - edges[index])),
            overall: in_mm(edges[3]),
        }
    }

    /// Pairs each text with its place along the chain. That is the middle of its length, but a
    /// margin's text moves outward if it would touch the die's. `extent` gives a text's size
    /// along the chain.
    fn places(&self, extent: impl Fn(&str) -> f64) -> [(&str, f64); 3] {
        let [before, side, after] = &self.texts;
        let middle = |index: usize| self.edges[index].midpoint(self.edges[index + 1]);
        let clearance = |margin: &str| extent(margin).midpoint(extent(side));
        [
            (before, middle(0).min(middle(1) - clearance(before))),
            (side, middle(1)),
            (after, middle(2).max(middle(1) + clearance(after))),
        ]
    }

    /// Draws the chain's line and the overall one along x, at these two distances below the origin.
    fn rules(&self, [chain, overall]: [f64; 2]) -> Path {
        let [start, _, _, end] = self.edges;
        let rule = |level: f64, ticks: &[f64]| {
            let ticks = ticks.iter().map(|at| format!("M{at} {:.2}v8", level - 4.0));
            format!("M0 {level:.2}H{end}{}", String::from_iter(ticks))
        };
        line(
            rule(chain, &self.edges) + &rule(overall, &[start, end]),
            FAINT,
            0.8,
        )
    }
}

fn dimensions_below(view: View, chain: &Chain) -> Group {
    let bottom = view.end().1;
    let overall = CHAIN + 26.0;
    let rules = chain.rules([CHAIN, overall]);
    let mut group = Group::new().add(rules.set("transform", format!("translate({LEFT} {bottom})")));
    for (text, at) in chain.places(|text| FONT * text_width(text) + 8.0) {
        group.append(label(text, (LEFT + at, bottom + CHAIN + 13.0), FONT));
    }
    let middle = (LEFT + chain.edges[3] / 2.0, bottom + overall + 12.0);
    group.add(label(&chain.overall, middle, FONT).set("font-weight", "bold"))
}

/// Draws the dimensions to the left of the chip. The chain's texts are horizontal, and so keep clear
/// of those below the chip.
fn dimensions_beside(view: View, chain: &Chain) -> Group {
    let bottom = view.end().1;
    let width = |text: &str| FONT * text_width(text);
    let widest = chain.texts.iter().map(|it| width(it)).fold(0.0, f64::max);
    let overall = CHAIN + widest + 14.0;
    let upright = format!("translate({LEFT} {bottom}) rotate(-90)");
    let mut group = Group::new().add(chain.rules([-CHAIN, -overall]).set("transform", &*upright));
    for (text, at) in chain.places(|_| FONT + 1.0) {
        let x = LEFT - CHAIN - 6.0 - width(text) / 2.0;
        group.append(label(text, (x, bottom - at), FONT));
    }
    let text = label(
        &chain.overall,
        (chain.edges[3] / 2.0, -overall - 10.0),
        FONT,
    );
    group.add(text.set("font-weight", "bold").set("transform", upright))
}
