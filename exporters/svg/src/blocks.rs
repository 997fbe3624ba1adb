//! Draws the names of a plate's blocks, and the maps of which blocks to take from a wafer.

use crate::cuts::cuts;
use crate::legend::{Entry, Key, Legend};
use crate::page::{
    TOP, View, document, figure, label, line, size_in_mm, tag, tag_size, text_width,
};
use crate::palette::{CUT, FAINT, GIVEN_UP, INK, LOST, Palette, WASTE};
use crate::wafer::outline::outline;
use crate::wafer::{edges, flat_or_notch_label};
use dicegrid_model::{BlockKind, MountedBlock, Point, Rect, ShotMap, Workpiece, counted, grouped};
use svg::Node;
use svg::node::element::{Group, Title};

/// The most blocks on a wafer that get a caption and a tooltip. More would be too small for them.
const MOST_LABELLED: usize = 5_000;

/// Draws the name of each block's kind in its upper left corner, if the plate has blocks.
pub fn names(view: View, workpiece: Workpiece) -> Option<Group> {
    let kinds = workpiece.block_kinds();
    let mut names = Group::new();
    for kind in &kinds {
        let (width, height) = tag_size(&kind.name);
        for (_, cell) in &kind.mounted {
            let (x, y) = view.at(Point::new(cell.min.x, cell.max.y));
            names.append(tag(&kind.name, (x + width / 2.0, y + height / 2.0)));
        }
    }
    (!kinds.is_empty()).then_some(names)
}

/// Returns the title of the map of blocks. `check` expects it in stored maps too, so its wording must not change.
pub fn heading(workpiece: Workpiece) -> String {
    let to_mount = workpiece
        .block_kinds()
        .iter()
        .map(BlockKind::to_mount)
        .fold(0, u64::saturating_add);
    let (blocks, wafers) = (
        counted(to_mount, "block"),
        counted(workpiece.wafers(), "wafer"),
    );
    format!("Wafer {}: take {blocks} from {wafers}", workpiece.number)
}

/// Draws the map of all blocks to take from a wafer, as a whole SVG document. Returns `None` unless the
/// workpiece is a wafer with blocks.
pub fn blocks_map(workpiece: Workpiece) -> Option<String> {
    let kinds = workpiece.block_kinds();
    let map = workpiece.shot_map.filter(|_| !kinds.is_empty())?;
    let view = View::new(extent(workpiece, map), 900.0);
    let palette = Palette::numbered(kinds.len());
    let is_labelled = workpiece.mounted_blocks().len() <= MOST_LABELLED;

    let mut parts: Vec<Box<dyn Node>> = vec![background(view, workpiece, map).into()];
    for (index, kind) in kinds.iter().enumerate() {
        let cells = kind.mounted.iter().map(|&(_, cell)| cell);
        parts.push(
            view.rectangles(cells)
                .set("fill", palette.fill(index))
                .into(),
        );
        for &(mounted, cell) in kind.mounted.iter().filter(|_| is_labelled) {
            let caption = caption(view, workpiece, kind, mounted, cell);
            parts.push(caption.set("fill", palette.text_colour(index)).into());
        }
    }
    parts.push(cuts(view, workpiece).into());
    parts.push(edges(view, &map.wafer).into());

    let entry = |(index, kind): (usize, _)| entry(workpiece, index, kind);
    let legend = Legend {
        entries: kinds.iter().enumerate().map(entry).collect(),
        palette: &palette,
        has_numbers: false,
        keys: vec![
            (Key::WhiteArea, "chip that the first grid cuts out"),
            (Key::Area(WASTE), "waste, or a block that no order needs"),
            (Key::Line(CUT), "cut of the first grid"),
        ],
    };
    let (right, bottom) = view.end();
    let (legend, end) = legend.draw(right + 40.0, bottom - TOP);
    parts.push(legend.into());
    parts.push(flat_or_notch_label(view, &map.wafer).into());
    parts.push(view.scale_bar(bottom + 20.0).into());
    let lines = [
        "Cut the first grid. Then lift the coloured blocks, mount them again, and cut each by the sheet of its kind.",
        "A number in brackets, as in B1 (2), means that the block is taken only from the first so many wafers.",
    ];
    let end = (end.0, end.1.max(bottom + 24.0));
    Some(document(
        &heading(workpiece),
        lines.map(String::from),
        parts,
        end,
    ))
}

fn entry<'a>(workpiece: Workpiece, index: usize, kind: &'a BlockKind) -> Entry<'a> {
    let size = size_in_mm(workpiece.plate.blocks[kind.blocks[0]].grid.size());
    Entry {
        die: index,
        number: 0,
        name: &kind.name,
        detail: format!(
            "{size}, {}; take {}",
            counted(kind.dies.len(), "copy"),
            grouped(kind.to_mount())
        ),
    }
}

/// Draws where the blocks of one kind lie on the workpiece, as an SVG element for a sheet. Those that are taken
/// from every wafer are black, and the others grey.
pub fn places_of_kind(workpiece: Workpiece, kind: &BlockKind) -> String {
    let plate = workpiece.plate;
    let view = View::new(
        workpiece
            .shot_map
            .map_or(plate.outline(), |map| extent(workpiece, map)),
        420.0,
    );
    let is_on_all = |&&(mounted, _): &&(MountedBlock, Rect)| mounted.wafers >= workpiece.wafers();
    let (on_all, on_some): (Vec<_>, Vec<_>) = kind.mounted.iter().partition(is_on_all);
    let filled = |places: Vec<(MountedBlock, Rect)>, fill| {
        view.rectangles(places.into_iter().map(|it| it.1))
            .set("fill", fill)
    };
    let mut picture = figure(view, [8.0, 8.0, 8.0, 24.0])
        .set("text-anchor", "middle")
        .add(filled(on_all, INK))
        .add(filled(on_some, LOST))
        .add(
            cuts(view, workpiece)
                .set("stroke", FAINT)
                .set("stroke-width", 0.3),
        );
    match workpiece.shot_map {
        Some(map) => {
            picture.append(line(outline(view, &map.wafer, 0), INK, 1.5));
            picture.append(flat_or_notch_label(view, &map.wafer));
        }
        None => picture.append(
            view.rectangle(plate.outline())
                .set("fill", "none")
                .set("stroke", INK),
        ),
    }
    picture.to_string()
}

/// Returns the box around the wafer and the blocks that hang over its rim.
fn extent(workpiece: Workpiece, map: &ShotMap) -> Rect {
    let cells = workpiece.mounted_blocks().into_iter().map(|(_, cell)| cell);
    cells.fold(map.wafer.bounds(), Rect::around)
}

/// Draws the silicon, and the good chips that lie in no block.
fn background(view: View, workpiece: Workpiece, map: &ShotMap) -> Group {
    let finished = workpiece.good_chips().filter(|chip| chip.block.is_none());
    Group::new()
        .add(line(outline(view, &map.wafer, 0), "none", 0.0).set("fill", WASTE))
        .add(
            view.rectangles(finished.map(|chip| chip.piece))
                .set("fill", GIVEN_UP),
        )
}

/// Draws a block's name along its longer side, with a tooltip over its cell.
fn caption(
    view: View,
    workpiece: Workpiece,
    kind: &BlockKind,
    mounted: MountedBlock,
    cell: Rect,
) -> Group {
    let name = match mounted.wafers < workpiece.wafers() {
        true => format!("{} ({})", kind.name, mounted.wafers),
        false => kind.name.clone(),
    };
    let [width, height] = [cell.size().width, cell.size().height].map(|side| view.length(side));
    let size = (width.max(height) / (text_width(&name) + 0.3))
        .min(0.9 * width.min(height))
        .min(14.0);
    let (x, y) = view.centre(cell);
    let angle = if height > width { -90 } else { 0 };
    let tooltip = format!(
        "{} in shot {}, from {}",
        kind.name,
        mounted.shot + 1,
        counted(mounted.wafers, "wafer")
    );
    Group::new()
        .add(
            view.rectangle(cell)
                .set("fill-opacity", 0)
                .add(Title::new(tooltip)),
        )
        .add(label(name, (x, y), size).set("transform", format!("rotate({angle} {x} {y})")))
}
