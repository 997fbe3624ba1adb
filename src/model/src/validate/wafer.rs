//! Validates the wafer, its marks, and the rules for its shots.

use super::Validator;
use crate::{Nm, Offset, Piece, Point, Rect, Rules, Size, Wafer, grouped, in_mm, limits};

impl Validator {
    pub(super) fn wafer(&mut self, rules: &Rules) {
        let Some(wafer) = &rules.wafer else {
            self.require(
                rules.marks.is_empty(),
                "marks",
                "marks need a `wafer`, such as --wafer 4in, or --wafer 20x20mm for a piece",
            );
            return self.require(
                !rules.mask.full_wafer,
                "mask.full_wafer",
                "a full-wafer mask needs a `wafer` (--wafer)",
            );
        };
        if let Some(piece) = wafer.piece {
            self.piece(wafer, piece);
        }
        if let Some(thickness) = wafer.thickness {
            self.length(
                "wafer.thickness_nm",
                "the thickness",
                thickness,
                1,
                limits::SIDE,
            );
        }
        self.length(
            "wafer.diameter_nm",
            "the wafer's diameter",
            wafer.diameter,
            1,
            limits::SIDE,
        );
        self.length(
            "wafer.edge_nm",
            "the edge exclusion",
            wafer.edge,
            0,
            limits::SIDE,
        );
        self.length("wafer.flat_nm", "the flat", wafer.flat, 0, limits::SIDE);
        self.require(
            wafer.edge.saturating_mul(2) < wafer.diameter,
            "wafer.edge_nm",
            "the edge exclusion covers the whole wafer",
        );
        self.require(
            wafer.flat < wafer.diameter,
            "wafer.flat_nm",
            "the flat must be shorter than the diameter",
        );
        self.length("wafer.notch_nm", "the notch", wafer.notch, 0, limits::SIDE);
        self.require(
            wafer.notch == 0 || wafer.flat == 0,
            "wafer.notch_nm",
            "a wafer with a flat has no notch; say `flat: notch`",
        );
        self.require(
            wafer.notch <= wafer.diameter.max(0) / 4,
            "wafer.notch_nm",
            "the notch is deeper than a quarter of the diameter",
        );
        self.require(
            rules.marks.len() <= limits::MARKS,
            "marks",
            format_args!("the limit is {} marks", limits::MARKS),
        );
        for (i, mark) in rules.marks.iter().enumerate() {
            let field = format_args!("marks[{i}]");
            self.place(field, "the mark", &[mark.at.x, mark.at.y], rules.grid());
        }
        self.shots(wafer, rules.grid());
    }

    /// Checks that a piece has a size, no flat and no notch, and room within its edge exclusion.
    fn piece(&mut self, wafer: &Wafer, piece: Piece) {
        let faults = self.found.len();
        if let Some(Size { width, height }) = piece.size() {
            self.length(
                "wafer.piece_nm",
                "the piece's width",
                width,
                1,
                limits::SIDE,
            );
            self.length(
                "wafer.piece_nm",
                "the piece's height",
                height,
                1,
                limits::SIDE,
            );
        }
        self.require(
            wafer.flat == 0 && wafer.notch == 0,
            "wafer.piece",
            "a piece has no flat and no notch; leave those out, and mark any loss with `keep_out`",
        );
        let is_sane = |length| (0..=limits::SIDE).contains(&length);
        if self.found.len() > faults || !is_sane(wafer.edge) || !is_sane(wafer.diameter) {
            return;
        }
        let usable = wafer.usable_box();
        let inner_corner = Rect::between(usable.min, usable.min);
        let has_room = match piece {
            Piece::Quarter => wafer.without_keep_outs().holds(inner_corner),
            _ => usable.min.x < usable.max.x && usable.min.y < usable.max.y,
        };
        self.require(
            has_room,
            "wafer.edge_nm",
            format_args!(
                "the edge exclusion of {} mm covers the whole piece; give a smaller `edge` (--edge)",
                in_mm(wafer.edge)
            ),
        );
    }

    /// Checks the pitch, the offset, `min_dies_per_shot` and the keep-out areas.
    fn shots(&mut self, wafer: &Wafer, snap: Nm) {
        if let Some(Size { width, height }) = wafer.pitch {
            for side in [width, height] {
                self.length("wafer.pitch_nm", "the pitch", side, 1, limits::SIDE);
            }
            self.on_grid("wafer.pitch_nm", "the pitch", &[width, height], snap);
        }
        if let Some(Offset::At(Point { x, y })) = wafer.offset {
            self.place("wafer.offset_nm", "the offset", &[x, y], snap);
        }
        self.require(
            (1..=limits::DIES).contains(&wafer.min_dies_per_shot),
            "wafer.min_dies_per_shot",
            format_args!(
                "`min_dies_per_shot` lies between 1 and {}",
                grouped(limits::DIES)
            ),
        );
        self.require(
            wafer.keep_out.len() <= limits::KEEP_OUTS,
            "wafer.keep_out",
            format_args!("the limit is {} areas to keep out of", limits::KEEP_OUTS),
        );
        for (index, zone) in wafer.keep_out.iter().enumerate() {
            let what = format!("area {} of `keep_out`", index + 1);
            self.place("wafer.keep_out", &what, &zone.sides(), 1);
            self.require(
                zone.min.x < zone.max.x && zone.min.y < zone.max.y,
                "wafer.keep_out",
                format_args!(
                    "{what} is empty; give its left, bottom, right and top, in that order"
                ),
            );
        }
    }
}
