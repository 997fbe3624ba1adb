//! Validates the saw's settings, and the lengths that the saw must be able to step.

use super::Validator;
use crate::{MILLIMETRE, Offset, Rules, common_step, in_um, limits};

impl Validator {
    pub(super) fn saw(&mut self, Rules { saw, street, .. }: &Rules) {
        let street = street.narrower();
        for (what, width) in [("blade", saw.blade), ("kerf", saw.kerf)] {
            let Some(width) = width else {
                continue;
            };
            let field = format_args!("saw.{what}_nm");
            self.length(field, format_args!("the {what}"), width, 0, limits::SIDE);
            self.require(
                width <= street,
                field,
                format_args!(
                    "a {what} of {} µm does not fit the street of {} µm",
                    in_um(width),
                    in_um(street)
                ),
            );
        }
        self.require(
            saw.kerf
                .zip(saw.blade)
                .is_none_or(|(kerf, blade)| kerf >= blade),
            "saw.kerf_nm",
            "the kerf is narrower than the blade",
        );
        self.length(
            "saw.min_index_nm",
            "the least distance between cuts",
            saw.min_index,
            0,
            limits::SIDE,
        );
        self.length(
            "saw.min_block_nm",
            "the shortest side of a block",
            saw.min_block,
            0,
            limits::SIDE,
        );
        self.require(
            (0.001..=10_000.0).contains(&saw.feed_mm_s),
            "saw.feed_mm_s",
            "the feed lies between 0.001 and 10,000 mm/s",
        );
        self.require(
            saw.spindle_rpm > 0,
            "saw.spindle_rpm",
            "the spindle speed must be above zero",
        );
        self.require(saw.slots > 0, "saw.slots", "a saw has at least one slot");
        if let Some(height) = saw.blade_height {
            self.length(
                "saw.blade_height_nm",
                "the blade's height",
                height,
                0,
                limits::SIDE,
            );
        }
        self.short_text("saw.tape", "the tape", saw.tape.as_deref());
    }

    /// Checks that the margins, the pitch and the offset are multiples of the saw's resolution. The
    /// solver chooses the lines to suit the saw, but cannot change these lengths.
    pub(super) fn resolution(&mut self, rules: &Rules) {
        let Some(resolution) = rules.saw.resolution else {
            return;
        };
        let field = "saw.resolution_nm";
        self.length(field, "the saw's resolution", resolution, 1, MILLIMETRE);
        self.require(
            common_step(rules.grid(), resolution) <= limits::SIDE,
            field,
            "the saw's resolution and the manufacturing grid have no step in common",
        );
        // The checks below add lengths and divide by the resolution, so all must be valid.
        if !self.found.is_empty() || rules.is_recut {
            return;
        }
        let margins = rules.frame.margins.size();
        let margins = [margins.width, margins.height];
        let mut given = vec![("frame.margin_nm", "the sum of opposite margins", margins)];
        if let Some(pitch) = rules.pitch() {
            given.push(("wafer.pitch_nm", "the pitch", [pitch.width, pitch.height]));
        }
        if let Some(Offset::At(at)) = rules.wafer.as_ref().and_then(|wafer| wafer.offset) {
            given.push(("wafer.offset_nm", "the offset", [at.x, at.y]));
        }
        for (field, what, lengths) in given {
            self.require(
                lengths.iter().all(|length| length % resolution == 0),
                field,
                format_args!(
                    "{what} is no multiple of `saw.resolution`, {} µm; for a mask that is made, \
                     `dicegrid recut` rounds the cuts instead",
                    in_um(resolution)
                ),
            );
        }
    }
}
