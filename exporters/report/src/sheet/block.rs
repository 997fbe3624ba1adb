//! The sheet for one kind of block: which blocks to take, and how to cut each once it is mounted again.
//!
//! A block's edges were sawn, so they lead to its first cut to within the chipping. The operator then centres
//! the blade by what is printed next to that cut.

use super::channel::{in_saw_mm, index_table, shortened};
use super::setup::printed_shapes_of;
use super::{blade, resolution, speeds};
use dicegrid_cut_program::{CHANNELS, Direction, Slot, block_cuts_on_steps, seconds_for_block};
use dicegrid_model::{
    Axis, Block, BlockKind, Job, Layer, MountedBlock, Nm, Placement, Rect, Size, Workpiece,
};
use dicegrid_model::{counted, grouped, in_mm, in_um, listed};
use dicegrid_svg::{block_on_chuck, places_of_kind, size_in_mm};
use maud::{Markup, PreEscaped, html};
use std::collections::BTreeSet;

pub fn block_sheet(workpiece: Workpiece, kind: &BlockKind) -> Markup {
    let job = workpiece.job;
    let block = &workpiece.plate.blocks[kind.blocks[0]];
    let dies = BTreeSet::from_iter(kind.dies.iter().map(|(copy, _)| copy.die));
    let has_cuts = |direction: &Direction| !block.cuts(direction.axis).is_empty();
    html! {
        article.sheet.block data-block=(kind.name) {
            h3 {
                "Saw sheet for block " (kind.name) " of plate " (workpiece.number)
                @if let Some(run) = &job.rules.run { ": " bdi { (run) } }
            }
            p.names {
                @for (index, &die) in dies.iter().enumerate() {
                    @if index > 0 { ", " }
                    (job.number_of(die)) " " bdi { (shortened(&job.dies[die].name)) }
                }
            }
            dl.facts {
                @for (label, fact) in facts(job, kind, block) { dt { (label) } dd { (fact) } }
            }
            figure {
                (PreEscaped(places_of_kind(workpiece, kind)))
                figcaption { (which_to_take(workpiece, kind)) }
            }
            div.channels {
                @for direction in CHANNELS.into_iter().filter(has_cuts) { (channel(workpiece, kind, block, direction)) }
            }
        }
    }
}

fn facts(job: &Job, kind: &BlockKind, block: &Block) -> [(&'static str, String); 8] {
    let rules = &job.rules;
    let kerf = rules.kerf();
    let to_cut = format!(
        "{}, with up to {} each",
        counted(kind.to_mount(), "block"),
        counted(kind.dies.len(), "chip")
    );
    [
        (
            "Size",
            size_in_mm(block.grid.size() - Size::new(kerf, kerf)),
        ),
        ("Blade", blade(rules)),
        ("To cut", to_cut),
        ("Kerf", format!("{} µm", in_um(kerf))),
        (
            "Time",
            format!("about {} s each", grouped(seconds_for_block(job, block))),
        ),
        ("Street", rules.street.to_string()),
        ("Speeds", speeds(&rules.saw)),
        ("Resolution", resolution(&rules.saw)),
    ]
}

/// Words which blocks to take, and how to keep track of the way that they lay.
fn which_to_take(workpiece: Workpiece, kind: &BlockKind) -> String {
    let note =
        "Before you lift a block, note its front side, which is the lower one in this picture.";
    let Some(map) = workpiece.shot_map else {
        return format!("Take the black blocks. {note}");
    };
    let mut words = Vec::new();
    let (on_some, on_all): (Vec<_>, Vec<_>) = kind
        .mounted
        .iter()
        .copied()
        .partition(|it| it.0.wafers < workpiece.wafers());
    words
        .extend((!on_all.is_empty()).then(|| "Take the black blocks from every wafer.".to_owned()));
    if !on_some.is_empty() {
        let place = |(mounted, cell): (MountedBlock, Rect)| {
            let [x, y] = [cell.centre().x, cell.centre().y].map(|at| at as f64 / 1e6);
            format!(
                "the one at ({x:.1}, {y:.1}) mm from {}",
                counted(mounted.wafers, "wafer")
            )
        };
        let places = listed(on_some.into_iter().map(place));
        words.push(format!(
            "Take the grey ones only from the first wafers: {places}."
        ));
    }
    let silicon = map.wafer.without_exclusions();
    if kind.mounted.iter().any(|&(_, cell)| !silicon.holds(cell)) {
        words.push("A block at the rim may lack an edge; find its first cut by its dies.".into());
    }
    words.push(note.into());
    words.join(" ")
}

fn channel(workpiece: Workpiece, kind: &BlockKind, block: &Block, direction: Direction) -> Markup {
    let (job, axis) = (workpiece.job, direction.axis);
    let step = job.rules.saw.step();
    let cuts = block_cuts_on_steps(block, axis, step);
    let steps = Vec::from_iter(cuts.windows(2).map(|pair| pair[1] - pair[0]));
    let slot = |run: &[Nm]| Slot {
        index: run[0],
        repeat: run.len(),
    };
    let slots = Vec::from_iter(steps.chunk_by(|a, b| a == b).map(slot));
    let target = Target::nearest(job, kind, axis, cuts[0]);
    html! {
        section.channel {
            h4 { (direction.name) " at " (direction.theta_deg) "°" }
            (PreEscaped(block_on_chuck(workpiece, kind, axis)))
            ol.steps {
                li {
                    @match axis {
                        Axis::Y => "Mount it face up, with its front side towards you.",
                        Axis::X => "Have it face up, with its front side at your right.",
                    }
                }
                li {
                    "The first cut lies "
                    b data-saw="block-first" { (in_saw_mm(cuts[0] - job.rules.kerf() / 2, step)) " mm" }
                    " behind the edge that is nearest to you."
                }
                @if let Some(target) = target { li { (target.instruction(job)) } }
                li {
                    @if slots.is_empty() { "Make this " } @else { "Cut there. Step away from you and cut, through the table, for " }
                    b data-saw="block-cuts" { (counted(cuts.len(), "cut")) }
                    @if slots.is_empty() { "." } @else { " in all." }
                }
            }
            @if !slots.is_empty() { (index_table(&slots, "block-", step)) }
            @if slots.len() > job.rules.saw.slots as usize {
                p.warning { "The saw has only " (counted(job.rules.saw.slots, "slot")) "." }
            }
        }
    }
}

/// What the operator centres the blade by: the nearest printed shape of a die, or else its edge.
struct Target {
    die: usize,
    layer: Option<Layer>,
    /// The distance from the cut to the target. It is negative if the target lies in front of the cut.
    gap: Nm,
}

impl Target {
    /// Finds the target that is nearest to a cut. Printed shapes come before edges.
    fn nearest(job: &Job, kind: &BlockKind, axis: Axis, cut: Nm) -> Option<Self> {
        let of_copy = |(copy, _): &(Placement, Rect)| {
            let printed = printed_shapes_of(job, copy);
            let Rect { min, max } = printed.map_or(copy.outline, |(_, extent)| extent);
            Self {
                die: copy.die,
                layer: printed.map(|(layer, _)| layer),
                gap: if min.on(axis) >= cut {
                    min.on(axis) - cut
                } else {
                    max.on(axis) - cut
                },
            }
        };
        let targets = kind.dies.iter().map(of_copy);
        targets.min_by_key(|it| (it.layer.is_none(), it.gap.abs(), it.gap < 0))
    }

    fn instruction(&self, job: &Job) -> Markup {
        let side = if self.gap < 0 {
            "behind"
        } else {
            "in front of"
        };
        let die = html! { "die " (job.number_of(self.die)) " (" bdi { (shortened(&job.dies[self.die].name)) } ")" };
        html! {
            "Centre the blade " b data-saw="block-gap" { (in_mm(self.gap.abs())) " mm " (side) }
            @match self.layer {
                Some(layer) => {
                    " the nearest shape on layer " (layer) " of " (die)
                    @if job.rules.mask.labels.is_some() { ", not counting its label" } "."
                }
                None => { " the nearest edge of " (die) ". If that edge is not printed, add the distance from it to the first shape." }
            }
        }
    }
}
