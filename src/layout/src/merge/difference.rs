//! Finds the first difference between two files' versions of a black box, for an error message.
//!
//! The digests of the elements are summed layer by layer. Where two sums differ, the first element
//! that only one file has is the difference.

use super::digest::{Digest, Digester, KeyedHasher};
use crate::element::{Element, Kind};
use crate::format;
use crate::measure::{Contents, Library};
use crate::reader::Event;
use dicegrid_model::{Layer, MaskRules};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// The most elements of a black box that are compared. Each is held in memory.
const MOST_ELEMENTS: usize = 100_000;
/// The most bytes of a text that a message quotes.
const TEXT_BYTES_SHOWN: usize = 80;

/// What differs between two versions of a cell.
pub struct Difference {
    /// The first difference in words. They call the second version's file "this file".
    pub description: String,
    /// If only texts differ, their layers, as the files number them.
    pub layers_of_texts: Option<BTreeSet<Layer>>,
}

/// A group of elements whose digests are summed. Shapes matter most, so they sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Shapes(Layer),
    Placements,
    Texts(Layer),
}

/// One element of a version, with all that the comparison needs.
struct Item {
    group: Group,
    digest: Digest,
    /// The layer as the file numbers it.
    own_layer: Layer,
    description: String,
}

impl Difference {
    /// Compares a cell in two files. Returns `None` if no difference can be named, as when the cell is
    /// too large, or only the cells within it are arranged otherwise.
    pub fn between(files: [&Library; 2], cell: &str, rules: &MaskRules) -> Option<Self> {
        let owners = [files[0].source.name.as_str(), "this file"];
        if let Some(undrawn) = (files.iter()).position(|it| *it.contents(cell) != Contents::Drawn) {
            return Some(Self {
                description: format!("{} leaves it empty", owners[undrawn]),
                layers_of_texts: None,
            });
        }
        let hasher = KeyedHasher::random();
        let [first, second] = files.map(|file| items_under(file, cell, rules, hasher));
        let versions = [first?, second?];

        let mut sums: BTreeMap<Group, [Digest; 2]> = BTreeMap::new();
        for (side, items) in versions.iter().enumerate() {
            for item in items {
                sums.entry(item.group).or_default()[side] += item.digest;
            }
        }
        sums.retain(|_, [first, second]| first != second);
        let &group = sums.keys().next()?;
        let (side, item) = [0, 1].into_iter().find_map(|side| {
            let item = first_unmatched(&versions[side], &versions[1 - side], group)?;
            Some((side, item))
        })?;

        let mut description = format!("only {} has {}", owners[side], item.description);
        let only_texts_differ = matches!(group, Group::Texts(_));
        if only_texts_differ {
            description += ", and the shapes are the same";
        }
        let differing = versions
            .iter()
            .flatten()
            .filter(|it| sums.contains_key(&it.group));
        Some(Self {
            description,
            layers_of_texts: only_texts_differ.then(|| differing.map(|it| it.own_layer).collect()),
        })
    }
}

/// Returns the first of the `items` in a group that has no equal among the `others`.
fn first_unmatched<'a>(items: &'a [Item], others: &[Item], group: Group) -> Option<&'a Item> {
    let mut unused: HashMap<Digest, usize> = HashMap::new();
    for other in others {
        *unused.entry(other.digest).or_default() += 1;
    }
    items.iter().filter(|it| it.group == group).find(|item| {
        let equals = unused.entry(item.digest).or_default();
        let is_unmatched = *equals == 0;
        *equals = equals.saturating_sub(1);
        is_unmatched
    })
}

/// Reads the elements of a cell and of those under it, but for other black boxes.
fn items_under(
    file: &Library,
    top: &str,
    rules: &MaskRules,
    hasher: KeyedHasher,
) -> Option<Vec<Item>> {
    let mut cells = HashSet::from([top]);
    let mut open = vec![top];
    while let Some(cell) = open.pop() {
        let children = file.children(cell).map(|name| &**name);
        open.extend(children.filter(|&it| !rules.is_black_box(it) && cells.insert(it)));
    }

    let mut digester = Digester::new(hasher, file.unit);
    let mut items = Vec::new();
    let mut reader = format::open(&file.source, &|_| Ok(())).ok()?;
    while !cells.is_empty()
        && let Event::Cell(name) = reader.event().ok()?
    {
        let earlier = file.cell(name).map(|cell| &cell.report);
        let Some(cell) = cells.take(name) else {
            reader.skip_cell(earlier).ok()?;
            continue;
        };
        while let Event::Element(element) = reader.event().ok()? {
            if items.len() == MOST_ELEMENTS {
                return None;
            }
            let Some(layer) = file.layer_changes.layer_of(element) else {
                continue;
            };
            items.push(Item {
                group: group_of(element, layer),
                digest: digester.of(element, layer),
                own_layer: element.layer,
                description: format!("{} in the cell `{cell}`", describe(element, file)),
            });
        }
    }
    Some(items)
}

fn group_of(element: &Element, layer: Layer) -> Group {
    match element.kind {
        Kind::Polygon | Kind::Path => Group::Shapes(layer),
        Kind::Reference | Kind::Array => Group::Placements,
        Kind::Label | Kind::Node => Group::Texts(layer),
    }
}

fn describe(element: &Element, file: &Library) -> String {
    let text = &element.name[..element.name.floor_char_boundary(TEXT_BYTES_SHOWN)];
    match element.kind {
        Kind::Label => element.describe(&format!("a text `{text}`"), file.unit),
        kind => element.describe(kind.noun(), file.unit),
    }
}
