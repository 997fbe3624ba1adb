//! The grammar of GDSII elements: which records make up each, and in which order.
//!
//! KLayout refuses a whole file for one record out of order, and gdstk reads some such records with
//! a stale value. So an element whose meaning is plain is put in order as it is copied, and any
//! other is refused.

use super::record::{self as r, Record};
use crate::element::Kind;
use crate::reader::Repair;

/// The number of points that an XY record must exceed for KLayout to look for a further one.
const POINTS_BEFORE_SPLIT: usize = 2_000;
const BYTES_OF_POINT: usize = 8;
/// The rank of a kind of record that may not occur in an element.
const NO_RANK: u8 = u8::MAX;

const FLAGS: &[u8] = &[r::ELFLAGS, r::PLEX];
const TRANSFORM: &[u8] = &[r::STRANS, r::MAG, r::ANGLE];
const PROPERTIES: &[u8] = &[r::PROPATTR, r::PROPVALUE];

/// The records that one kind of element may and must have.
pub(crate) struct Grammar {
    pub kind: Kind,
    /// What messages call the element.
    pub noun: &'static str,
    /// The rank of each kind of record in the element's order. Records of equal rank may stand in
    /// any order.
    ranks: [u8; 256],
    /// A bit for each kind of record that must be there.
    required: u64,
}

/// Returns the grammar of the element that a record of this kind opens, or `None` if it opens none.
#[inline]
pub(crate) fn of(opening: u8) -> Option<&'static Grammar> {
    use r::*;
    static OF_BOUNDARY: Grammar =
        Grammar::new(Kind::Polygon, "a polygon", &[&[LAYER], &[DATATYPE], &[XY]]);
    static OF_BOX: Grammar = Grammar::new(Kind::Polygon, "a box", &[&[LAYER], &[BOXTYPE], &[XY]]);
    static OF_PATH: Grammar = Grammar::new(
        Kind::Path,
        "a path",
        &[
            &[LAYER],
            &[DATATYPE],
            &[PATHTYPE],
            &[WIDTH],
            &[BGNEXTN],
            &[ENDEXTN],
            &[XY],
        ],
    );
    static OF_TEXT: Grammar = Grammar::new(
        Kind::Label,
        "a text",
        &[
            &[LAYER],
            &[TEXTTYPE],
            &[PRESENTATION],
            &[PATHTYPE],
            &[WIDTH],
            TRANSFORM,
            &[XY],
            &[STRING],
        ],
    );
    static OF_NODE: Grammar = Grammar::new(Kind::Node, "a node", &[&[LAYER], &[NODETYPE], &[XY]]);
    static OF_SREF: Grammar = Grammar::new(
        Kind::Reference,
        "a reference",
        &[&[SNAME], TRANSFORM, &[XY]],
    );
    static OF_AREF: Grammar = Grammar::new(
        Kind::Array,
        "an array",
        &[&[SNAME], TRANSFORM, &[COLROW], &[XY]],
    );
    match opening {
        BOUNDARY => Some(&OF_BOUNDARY),
        BOX => Some(&OF_BOX),
        PATH => Some(&OF_PATH),
        TEXT => Some(&OF_TEXT),
        NODE => Some(&OF_NODE),
        SREF => Some(&OF_SREF),
        AREF => Some(&OF_AREF),
        _ => None,
    }
}

impl Grammar {
    /// Builds a grammar from the groups of records in its `body`, in their order. Every element may
    /// also have flags before the body, and properties after it.
    const fn new(kind: Kind, noun: &'static str, body: &[&[u8]]) -> Self {
        let mut grammar = Self {
            kind,
            noun,
            ranks: [NO_RANK; 256],
            required: 0,
        };
        grammar.allow(FLAGS, 0);
        let mut index = 0;
        while index < body.len() {
            grammar.allow(body[index], index + 1);
            index += 1;
        }
        grammar.allow(PROPERTIES, index + 1);
        grammar
    }

    /// Allows these kinds of record at one rank.
    const fn allow(&mut self, mut kinds: &[u8], rank: usize) {
        while let [kind, rest @ ..] = kinds {
            self.ranks[*kind as usize] = rank as u8;
            // These records have no default, so they are required.
            if let r::LAYER
            | r::DATATYPE
            | r::BOXTYPE
            | r::TEXTTYPE
            | r::SNAME
            | r::COLROW
            | r::XY
            | r::STRING = *kind
            {
                self.required |= 1 << *kind;
            }
            kinds = rest;
        }
    }
}

/// A checker of elements against their grammar, fed one record at a time.
pub(crate) struct Checker {
    /// A bit for each kind of record that the element has had so far.
    seen: u64,
    /// The value in the first record of each kind, to compare a duplicate with.
    numbers: [u64; 64],
    /// The rank of the previous record.
    rank: u8,
    /// The number of points in the element's first XY record.
    first_points: usize,
    pub repair: Repair,
    defect: Option<String>,
    /// Whether the last WIDTH in the file was not zero. gdstk gives that width to a path without
    /// one.
    has_stale_width: bool,
}

impl Checker {
    pub fn new() -> Self {
        Self {
            seen: 0,
            numbers: [0; 64],
            rank: 0,
            first_points: 0,
            repair: Repair::None,
            defect: None,
            has_stale_width: false,
        }
    }

    /// Begins a new element.
    #[inline]
    pub fn start(&mut self) {
        self.seen = 0;
        self.rank = 0;
        self.repair = Repair::None;
    }

    /// Checks the element's next record, and notes any defect or need for repair.
    #[inline]
    pub fn check_record(&mut self, record: Record, grammar: &Grammar) {
        let kind = record.kind();
        let rank = grammar.ranks[usize::from(kind)];
        if rank == NO_RANK {
            return self.refuse("has a record that is no part of one", kind);
        }
        if !record.is_well_formed() {
            return self.refuse("has a record of the wrong data type or length", kind);
        }
        if rank < self.rank {
            self.repair = Repair::Needed;
        }
        self.rank = rank;

        let number = || {
            record
                .data()
                .iter()
                .fold(0, |number, &byte| number << 8 | u64::from(byte))
        };
        // Judge a record whose kind has occurred before.
        let is_repeated = self.seen & 1 << kind != 0;
        self.seen |= 1 << kind;
        match kind {
            r::PROPATTR | r::PROPVALUE => {}
            r::XY if !is_repeated => self.first_points = record.data().len() / BYTES_OF_POINT,
            r::XY if self.first_points > POINTS_BEFORE_SPLIT && self.may_split_points(grammar) => {}
            r::XY => self.repair = Repair::Needed,
            r::SNAME | r::STRING if is_repeated => self.refuse("has two names", kind),
            r::SNAME | r::STRING => {}
            _ if !is_repeated => self.numbers[usize::from(kind)] = number(),
            _ if self.numbers[usize::from(kind)] != number() => {
                self.refuse("has two records of one kind that disagree", kind)
            }
            // Readers accept these twice.
            _ if FLAGS.contains(&kind) || TRANSFORM.contains(&kind) => {}
            _ => self.repair = Repair::Needed,
        }
        if kind == r::WIDTH {
            self.has_stale_width = number() != 0;
        }
    }

    /// Ends the element. Returns why it cannot go on a mask, or `None` if it can.
    #[inline]
    pub fn finish(&mut self, grammar: &Grammar) -> Option<String> {
        let missing = grammar.required & !self.seen;
        if missing != 0 {
            self.refuse(
                "lacks a record that readers need",
                missing.trailing_zeros() as u8,
            );
        }
        if grammar.kind == Kind::Path && self.seen & 1 << r::WIDTH == 0 {
            self.repair = self.repair.max(if self.has_stale_width {
                Repair::Needed
            } else {
                Repair::Precaution
            });
        }
        self.defect.take()
    }

    /// Returns whether the element may spread its points over several records. Only polygons and
    /// paths may, which are the elements with a DATATYPE.
    fn may_split_points(&self, grammar: &Grammar) -> bool {
        grammar.required & 1 << r::DATATYPE != 0
    }

    /// Notes a defect in a record of this kind, unless the element has one already.
    #[cold]
    fn refuse(&mut self, cause: &str, kind: u8) {
        self.defect
            .get_or_insert_with(|| format!("{cause}: {}", r::name_of(kind)));
    }
}

/// Appends an element in the standard form: with its records in order, without duplicates, with its
/// points joined, and with a WIDTH if it is a path. The `Checker` must not have refused it.
pub(crate) fn write_in_order(element: &[u8], out: &mut Vec<u8>) {
    let mut records: Vec<Record> = r::split(element).collect();
    let Some(grammar) = records.first().and_then(|opening| of(opening.kind())) else {
        return;
    };
    let mut no_width = Vec::new();
    if grammar.kind == Kind::Path && records.iter().all(|record| record.kind() != r::WIDTH) {
        r::write(&mut no_width, r::WIDTH, &[0; 4]);
        records.push(Record(&no_width));
    }
    // The sort is stable, so points and properties keep their order. ENDEL has no rank of its own,
    // and so comes last.
    records[1..].sort_by_key(|record| {
        let kind = record.kind();
        (
            grammar.ranks[usize::from(kind)],
            if PROPERTIES.contains(&kind) { 0 } else { kind },
        )
    });

    for run in records.chunk_by(|a, b| a.kind() == b.kind()) {
        match run[0].kind() {
            r::PROPATTR | r::PROPVALUE => out.extend(run.iter().flat_map(|record| record.0)),
            r::XY => {
                let points: Vec<u8> = run
                    .iter()
                    .flat_map(|record| record.data())
                    .copied()
                    .collect();
                points
                    .chunks(r::MAX_RECORD_BYTES - 4)
                    .for_each(|chunk| r::write(out, r::XY, chunk));
            }
            _ => out.extend(run[0].0),
        }
    }
}
