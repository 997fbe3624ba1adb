//! Validates the keys that constrain a plate: `lens`, `frame`, `max_oversize`, `map` and `keep`. It
//! also finds the settings that they conflict with.

use super::Validator;
use crate::{
    Axis, Block, Dicing, Draft, EarlierShots, Frame, KeptDie, Method, Nm, Rules, in_um, limits,
};

impl Validator {
    pub(super) fn reticle(&mut self, draft: &Draft) {
        let rules = &draft.rules;
        if let Some(lens) = rules.lens {
            self.length("lens_nm", "the lens", lens, 1, limits::SIDE);
        }
        self.frame(&rules.frame, rules.grid());
        self.oversize(draft);
        self.fixed(rules);
        self.gridpack_conflicts(draft);
        self.single_grid_conflicts(rules);
        // This check adds up the lengths above, which could overflow unless they are valid.
        if self.found.is_empty() {
            self.room_for_a_grid(rules);
        }
    }

    fn frame(&mut self, frame: &Frame, snap: Nm) {
        for margin in frame.margins.0 {
            self.length("frame.margin_nm", "a margin", margin, 0, limits::SIDE);
        }
        self.found.dedup();
        self.on_grid("frame.margin_nm", "a margin", &frame.margins.0, snap);
        if let Some(at) = frame.at {
            self.place("frame.at_nm", "the frame's origin", &[at.x, at.y], snap);
        }
        let has_file = frame.layout.as_ref().map(|layout| !layout.file.is_empty());
        self.require(
            has_file.unwrap_or(frame.at.is_none()),
            "frame",
            "the frame's `at`, `cell` and `sha256` are about its layout, but it has no `gds` file",
        );
    }

    fn oversize(&mut self, Draft { dies, rules }: &Draft) {
        if let Some(most) = rules.max_oversize {
            self.length("max_oversize_nm", "`max_oversize`", most, 0, limits::SIDE);
        }
        for (index, die) in dies.iter().enumerate() {
            if let Some(most) = die.max_oversize {
                let field = format_args!("dies[{index}].max_oversize_nm");
                let what = format_args!("the `max_oversize` of `{}`", die.name);
                self.length(field, what, most, 0, limits::SIDE);
            }
        }
    }

    /// Checks that `map` names a die, and that the plates to keep have lines and plausible lengths.
    fn fixed(
        &mut self,
        Rules {
            map, keep, earlier, ..
        }: &Rules,
    ) {
        let names_a_die = map.iter().flatten().any(|name| !name.is_empty());
        self.require(map.is_empty() || names_a_die, "map", "the map names no die");
        let is_sane = |length: Nm| length.unsigned_abs() <= limits::PLATE_SIDE as u64;
        let are_sound = |lines: &[Nm]| {
            let total = lines.iter().copied().fold(0, Nm::saturating_add);
            total > 0 && is_sane(total)
        };
        let is_near = |die: &KeptDie| is_sane(die.corner.x) && is_sane(die.corner.y);
        let is_sound_block = |Block { corner, grid }: &Block| {
            let mut lines = grid.columns.iter().chain(&grid.rows);
            is_sane(corner.x) && is_sane(corner.y) && lines.all(|&line| is_sane(line))
        };
        if let Some(earlier) = earlier {
            let is_sound =
                |shots: &EarlierShots| is_sane(shots.corner.x) && is_sane(shots.corner.y);
            self.require(
                earlier.shots.iter().all(is_sound) && earlier.highest_number < u64::MAX / 2,
                "keep",
                "the result to keep has a shot or a die's number that is far too large",
            );
        }
        for plate in keep {
            self.require(
                are_sound(&plate.columns)
                    && are_sound(&plate.rows)
                    && plate.blocks.iter().all(is_sound_block)
                    && plate.dies.iter().all(is_near),
                "keep",
                "a plate to keep has no lines, or a length that is far too large",
            );
        }
    }

    /// Rejects the keys that GridPack cannot honour. It rounds sizes up and sorts its lines, and
    /// these keys forbid that.
    fn gridpack_conflicts(&mut self, draft: &Draft) {
        let rules = &draft.rules;
        for (is_given, key) in [
            (draft.limits_oversize(), "max_oversize"),
            (
                draft.dies.iter().any(|die| draft.wants_same_chip(die)),
                "same_chip",
            ),
            (!rules.map.is_empty(), "map"),
            (!rules.keep.is_empty(), "keep"),
            (rules.dicing == Dicing::Blocks, "dicing: blocks"),
            (rules.dicing == Dicing::Free, "dicing: free"),
        ] {
            self.require(
                !is_given || rules.search.method != Method::GridPack,
                "search.method",
                format_args!("GridPack cannot honour `{key}`; use --method search"),
            );
        }
    }

    /// Rejects the keys for a stepped plate in a job that asks for a single grid across the wafer.
    fn single_grid_conflicts(&mut self, rules: &Rules) {
        let Some(wafer) = rules.wafer.as_ref().filter(|_| !rules.stepping) else {
            return;
        };
        for (is_given, key) in [
            (rules.frame != Frame::default(), "frame"),
            (rules.lens.is_some(), "lens"),
            (wafer.pitch.is_some(), "wafer.pitch"),
            (wafer.offset.is_some(), "wafer.offset"),
            (wafer.min_dies_per_shot > 1, "wafer.min_dies_per_shot"),
            (!rules.map.is_empty(), "map"),
            (!rules.keep.is_empty(), "keep"),
        ] {
            let message = format_args!(
                "`{key}` is for a plate that is stepped, not for one grid across the wafer; \
                 leave it out"
            );
            self.require(!is_given, key, message);
        }
    }

    /// Checks that the margins leave room for a grid, and that the saw can cut on both sides of the
    /// gap that they make between shots.
    fn room_for_a_grid(&mut self, rules: &Rules) {
        let margins = rules.frame.margins.size();
        let leave_room = |axis| {
            rules
                .field()
                .is_none_or(|field| margins.on(axis) < field.on(axis))
        };
        let fit_the_lens = rules
            .lens
            .is_none_or(|lens| margins.has_diagonal_within(lens));
        let is_room_left = Axis::BOTH.into_iter().all(leave_room) && fit_the_lens;
        self.require(
            rules.frame.margins.if_any().is_none() || is_room_left,
            "frame.margin_nm",
            format_args!(
                "the margins take {margins}, which leaves no room within the plate, the pitch or \
                 the lens"
            ),
        );
        let steps_by_outline =
            rules.wafer.is_some() && rules.pitch().is_none() && !rules.has_plans();
        let is_too_narrow = |axis| (1..rules.saw.min_index).contains(&margins.on(axis));
        self.require(
            !steps_by_outline || !Axis::BOTH.into_iter().any(is_too_narrow),
            "frame.margin_nm",
            format_args!(
                "the margins put the cuts of neighbouring shots closer than `saw.min_index`, \
                 {} µm",
                in_um(rules.saw.min_index)
            ),
        );
    }
}
