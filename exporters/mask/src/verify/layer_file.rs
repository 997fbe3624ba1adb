//! Verifies that the file for one mask of the process draws just what the file with all layers draws
//! on that mask's layers, in the same places.
//!
//! Both files are reduced to one hash, as in a Merkle tree. A cell's hash covers its elements, and the
//! hashes of the cells that it places. A cell that draws nothing has none, and placing it counts for
//! nothing.

use super::read_mask;
use dicegrid_layout::{Element, Event, Library, OnProgress, Source};
use dicegrid_model::{Layer, LayerMask, MaskRules, Rect, Result};
use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};

/// Lists what is wrong with a mask's own `file`. `whole` is the file with all layers, in the same
/// format.
pub fn verify_layer_file(
    mask: &LayerMask,
    file: &Source,
    whole: &Source,
    rules: &MaskRules,
    watch: OnProgress,
) -> Result<Vec<String>> {
    // Reading a library also refuses cycles, on which the hashing would not end.
    let file = read_mask(file, rules, watch)?;
    let whole = read_mask(whole, rules, &|_| watch(0))?;
    let fault = if (file.format, file.unit, file.top_cells())
        != (whole.format, whole.unit, whole.top_cells())
    {
        "its format, its unit or its top cell is not that of the file with all layers"
    } else if hash_of(&file, &|_| true, watch)? != hash_of(&whole, &|layer| mask.has(layer), watch)?
    {
        "it does not draw just what the file with all layers has on this mask's layers"
    } else {
        return Ok(Vec::new());
    };
    Ok(vec![fault.into()])
}

/// Reads a mask, and returns the box around its shapes, or `None` if it has none.
pub fn extent_of(file: &Source, rules: &MaskRules, watch: OnProgress) -> Result<Option<Rect>> {
    let (design, _) = read_mask(file, rules, watch)?.design_with_faults(None, rules)?;
    Ok(design.shapes.map(|shapes| shapes.rect))
}

/// The hashes of a cell's own elements.
#[derive(Default)]
struct OwnHashes {
    shapes: Option<DefaultHasher>,
    /// The hash of the placements of each cell, by its name.
    placements: BTreeMap<String, DefaultHasher>,
}

/// Returns the hash of each top cell, with only the layers that count.
fn hash_of(
    mask: &Library,
    counts: &dyn Fn(Layer) -> bool,
    watch: OnProgress,
) -> Result<Vec<Option<u64>>> {
    let quiet = |_| watch(0);
    let mut reader = dicegrid_layout::open(&mask.source, &quiet)?;
    let mut own: HashMap<String, OwnHashes> = HashMap::new();
    while let Event::Cell(name) = reader.event()? {
        let cell = own.entry(name.into()).or_default();
        while let Event::Element(element) = reader.event()? {
            if element.is_placement() {
                add(
                    element,
                    cell.placements.entry(element.name.clone()).or_default(),
                );
            } else if counts(element.layer) {
                add(element, cell.shapes.get_or_insert_default());
            }
        }
    }
    let mut known = HashMap::new();
    let tops = mask.top_cells().into_iter();
    Ok(tops
        .map(|top| with_children(top, &own, &mut known))
        .collect())
}

/// Returns the hash of a cell with all cells under it, and keeps it among those that are `known`.
fn with_children<'a>(
    name: &'a str,
    own: &'a HashMap<String, OwnHashes>,
    known: &mut HashMap<&'a str, Option<u64>>,
) -> Option<u64> {
    if let Some(&hash) = known.get(name) {
        return hash;
    }
    // A missing cell is a black box, which counts by its name.
    let Some(cell) = own.get(name) else {
        return Some(0);
    };
    let mut hasher = cell.shapes.clone();
    for (child, placements) in &cell.placements {
        if let Some(inner) = with_children(child, own, known) {
            (placements.finish(), inner).hash(hasher.get_or_insert_default());
        }
    }
    let hash = hasher.map(|hasher| hasher.finish());
    known.insert(name, hash);
    hash
}

fn add(element: &Element, hasher: &mut DefaultHasher) {
    let Element {
        points,
        name,
        transform,
        repeats,
        ..
    } = element;
    (element.kind as u8, element.layer, points, name, repeats).hash(hasher);
    (
        element.ends as u8,
        element.width,
        element.extensions,
        &element.repetition,
    )
        .hash(hasher);
    (
        transform.mirrored,
        transform.magnification.to_bits(),
        transform.degrees.to_bits(),
    )
        .hash(hasher);
}
