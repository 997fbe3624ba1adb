//! Converts a job to and from its wire types. Their fields have the paths that validation reports.
//!
//! The model's structs are destructured here without `..`, so that a new key which the wire types
//! lack fails the build.

mod finishing;
mod mask;
pub mod orders;
mod reticle;
mod wafer;

pub use finishing::layer_mask_from_wire;
pub use reticle::{
    block_to_wire, dicing_from_wire, dicing_to_wire, kept_die_from_wire, kept_from_wire,
    sides_from_wire, sides_to_wire,
};
pub use wafer::to_wire as wafer_to_wire;

use dicegrid_model::{
    Dicing, Die, Draft, Error, Frame, Handover, Job, KeptPlate, Layout, Mark, MaxPlates, Method,
    Point, Result, Rules, Saw, Search, Size, Street, Wafer, Weight, Yield,
};
use dicegrid_proto::v1;
use std::collections::BTreeSet;

/// Converts a job to its wire type.
pub fn to_wire(Draft { dies, rules }: Draft) -> v1::Job {
    let Rules {
        dicing,
        max_blocks,
        street,
        snap,
        objective,
        params,
        plate,
        lens,
        frame,
        max_oversize,
        map,
        keep,
        earlier,
        same_chip,
        expected_yield,
        prices,
        // Only a stored result can be a recut, and that travels as a file.
        is_recut: _,
        max_plates,
        at_least,
        min_weight,
        fill,
        fewest_wafers,
        stepping,
        wafer,
        marks,
        saw,
        mask,
        search,
        handover:
            Handover {
                is_anonymous,
                lot,
                wafer_ids,
            },
        run,
    } = rules;
    v1::Job {
        dies: dies.into_iter().map(die_to_wire).collect(),
        street_nm: Some(street.between_columns),
        row_street_nm: Some(street.between_rows),
        lens_nm: lens,
        frame: Some(reticle::frame_to_wire(frame)),
        max_oversize_nm: max_oversize,
        map: map.into_iter().map(|names| v1::MapRow { names }).collect(),
        keep: keep.into_iter().map(reticle::kept_to_wire).collect(),
        earlier: earlier.map(orders::earlier_to_wire),
        same_chip,
        expected_yield: expected_yield.map(Yield::to_f64),
        prices: prices.map(orders::prices_to_wire),
        snap_nm: Some(snap),
        objective,
        params: params.into_iter().collect(),
        plate: plate.map(size_to_wire),
        max_plates: Some(max_plates.number()),
        at_least,
        min_weight: min_weight.map(Weight::to_f64),
        fill,
        fewest_wafers,
        stepping: Some(stepping),
        wafer: wafer.map(wafer_to_wire),
        marks: marks.into_iter().map(mark_to_wire).collect(),
        saw: Some(saw_to_wire(saw)),
        mask: Some(mask::to_wire(mask)),
        search: Some(search_to_wire(search)),
        anonymous: is_anonymous,
        lot: lot.unwrap_or_default(),
        wafer_ids,
        run: run.unwrap_or_default(),
        dicing: reticle::dicing_to_wire(dicing).into(),
        max_blocks,
    }
}

fn die_to_wire(die: Die<Option<Size>>) -> v1::Die {
    let Die {
        name,
        size,
        count,
        at,
        max_count,
        weight,
        may_turn,
        order,
        max_oversize,
        layout,
        is_blank,
        customer,
        expected_yield,
        same_chip,
        // The server works these out by itself.
        number: _,
        layout_hash: _,
        label: _,
    } = die;
    v1::Die {
        name,
        width_nm: size.map(|size| size.width),
        height_nm: size.map(|size| size.height),
        count: Some(count),
        at: at.into_iter().map(reticle::place_to_wire).collect(),
        max_count,
        weight: Some(weight.to_f64()),
        rotate: Some(may_turn),
        order,
        max_oversize_nm: max_oversize,
        layout: layout.map(layout_to_wire),
        blank: is_blank,
        customer: customer.unwrap_or_default(),
        exact: false,
        expected_yield: expected_yield.map(Yield::to_f64),
        same_chip,
    }
}

/// Converts a reference to a layout: the file's label, the cell and the checksum.
pub fn layout_to_wire(layout: Layout) -> v1::Layout {
    // The server fills in the others when it measures the layout.
    let Layout {
        file,
        cell,
        sha256,
        frame: _,
        strip: _,
        printed: _,
        declared: _,
        follows_top_cell: _,
    } = layout;
    v1::Layout {
        file,
        cell: cell.unwrap_or_default(),
        sha256: sha256.unwrap_or_default(),
    }
}

fn mark_to_wire(Mark { layout, at }: Mark) -> v1::Mark {
    v1::Mark {
        layout: Some(layout_to_wire(layout)),
        x_nm: at.x,
        y_nm: at.y,
    }
}

pub fn saw_to_wire(saw: Saw) -> v1::Saw {
    let Saw {
        blade,
        kerf,
        feed_mm_s,
        spindle_rpm,
        slots,
        slots_are_given,
        min_index,
        min_block,
        resolution,
        tape,
        blade_height,
    } = saw;
    v1::Saw {
        blade_nm: blade,
        kerf_nm: kerf,
        feed_mm_s: Some(feed_mm_s),
        spindle_rpm: Some(spindle_rpm),
        slots: slots_are_given.then_some(slots),
        min_index_nm: min_index,
        min_block_nm: (min_block != 0).then_some(min_block),
        resolution_nm: resolution,
        tape: tape.unwrap_or_default(),
        blade_height_nm: blade_height,
    }
}

/// Converts a saw, and takes what it does not set from `usual`. The blade and the kerf go together,
/// since each follows from the other.
pub fn saw_from_wire(saw: v1::Saw, usual: &Saw) -> Saw {
    let (blade, kerf) = match (saw.blade_nm, saw.kerf_nm) {
        (None, None) => (usual.blade, usual.kerf),
        given => given,
    };
    Saw {
        blade,
        kerf,
        feed_mm_s: saw.feed_mm_s.unwrap_or(usual.feed_mm_s),
        spindle_rpm: saw.spindle_rpm.unwrap_or(usual.spindle_rpm),
        slots: saw.slots.unwrap_or(usual.slots),
        slots_are_given: saw.slots.is_some() || usual.slots_are_given,
        min_index: if saw.min_index_nm == 0 {
            usual.min_index
        } else {
            saw.min_index_nm
        },
        min_block: saw.min_block_nm.unwrap_or(usual.min_block),
        resolution: saw.resolution_nm.or(usual.resolution),
        tape: unless_empty(saw.tape).or(usual.tape.clone()),
        blade_height: saw.blade_height_nm.or(usual.blade_height),
    }
}

fn search_to_wire(search: Search) -> v1::Search {
    let Search {
        method,
        epsilon,
        seed,
        time_limit,
    } = search;
    let method = match method {
        Method::Search => v1::Method::Search,
        Method::GridPack => v1::Method::Gridpack,
    };
    v1::Search {
        method: method.into(),
        epsilon,
        seed,
        time_limit_s: time_limit,
    }
}

fn size_to_wire(size: Size) -> v1::Size {
    v1::Size {
        width_nm: size.width,
        height_nm: size.height,
    }
}

fn size_from_wire(size: v1::Size) -> Size {
    Size::new(size.width_nm, size.height_nm)
}

/// Converts a job's rules, and fills in the defaults. The job's dies and its plates to keep are
/// decoded separately, since they can be many.
pub fn rules_from_wire(job: v1::Job, keep: Vec<KeptPlate>) -> Result<Rules> {
    let usual = Rules::default();
    let search = job.search.unwrap_or_default();
    let mark = |(index, mark): (usize, v1::Mark)| {
        let layout = mark.layout.ok_or_else(|| {
            Error::input(
                format_args!("marks[{index}].layout"),
                "a mark needs a layout",
            )
        })?;
        Ok(Mark {
            layout: layout_from_wire(layout),
            at: Point::new(mark.x_nm, mark.y_nm),
        })
    };
    let street = job.street_nm.unwrap_or(usual.street.between_columns);
    Ok(Rules {
        dicing: dicing_from_wire(job.dicing)?.unwrap_or(usual.dicing),
        max_blocks: job.max_blocks,
        street: Street::new(street, job.row_street_nm.unwrap_or(street)),
        lens: job.lens_nm,
        frame: reticle::frame_from_wire(job.frame.unwrap_or_default()),
        max_oversize: job.max_oversize_nm,
        map: job.map.into_iter().map(|row| row.names).collect(),
        keep,
        earlier: job.earlier.map(orders::earlier_from_wire),
        same_chip: job.same_chip,
        expected_yield: orders::yield_from_wire("expected_yield", job.expected_yield)?,
        prices: job.prices.map(orders::prices_from_wire).transpose()?,
        is_recut: false,
        snap: job.snap_nm.unwrap_or(usual.snap),
        objective: unless_empty(job.objective).unwrap_or(usual.objective),
        params: job.params.into_iter().collect(),
        plate: job.plate.map(size_from_wire),
        max_plates: job.max_plates.map_or(usual.max_plates, |most| {
            if most == u64::MAX {
                MaxPlates::Any
            } else {
                MaxPlates::AtMost(most)
            }
        }),
        at_least: job.at_least,
        min_weight: job
            .min_weight
            .map(Weight::from_f64)
            .transpose()
            .map_err(|cause| Error::input("min_weight", cause))?,
        fill: job.fill,
        fewest_wafers: job.fewest_wafers,
        stepping: job.stepping.unwrap_or(usual.stepping),
        wafer: job.wafer.map(wafer::from_wire).transpose()?,
        marks: job
            .marks
            .into_iter()
            .enumerate()
            .map(mark)
            .collect::<Result<_>>()?,
        saw: saw_from_wire(job.saw.unwrap_or_default(), &usual.saw),
        mask: mask::from_wire(job.mask.unwrap_or_default())?,
        search: Search {
            method: method_from_wire(search.method)?,
            epsilon: search.epsilon,
            seed: search.seed,
            time_limit: search.time_limit_s,
        },
        handover: Handover {
            is_anonymous: job.anonymous,
            lot: unless_empty(job.lot),
            wafer_ids: job.wafer_ids,
        },
        run: unless_empty(job.run),
    })
}

fn method_from_wire(code: i32) -> Result<Method> {
    match v1::Method::try_from(code) {
        Ok(v1::Method::Unspecified | v1::Method::Search) => Ok(Method::Search),
        Ok(v1::Method::Gridpack) => Ok(Method::GridPack),
        Err(_) => Err(Error::input(
            "search.method",
            format!("there is no method {code}"),
        )),
    }
}

/// Converts a die, and fills in the defaults. `index` is its position in the job, for errors.
pub fn die_from_wire(index: usize, die: v1::Die) -> Result<Die<Option<Size>>> {
    // A side that is left out beside one that is given counts as zero, which validation reports.
    let size = die
        .width_nm
        .or(die.height_nm)
        .map(|_| Size::new(die.width_nm.unwrap_or(0), die.height_nm.unwrap_or(0)));
    let weight = Weight::from_f64(die.weight.unwrap_or(1.0))
        .map_err(|cause| Error::input(format_args!("dies[{index}].weight"), cause))?;
    if die.exact && die.max_oversize_nm > Some(0) {
        let cause = "a die has both `exact` and a `max_oversize_nm` above 0; give one of them";
        return Err(Error::input(format_args!("dies[{index}].exact"), cause));
    }
    let expected_yield = orders::yield_from_wire(
        format_args!("dies[{index}].expected_yield"),
        die.expected_yield,
    )?;
    let may_turn = die.rotate.unwrap_or(die.layout.is_none());
    let layout = die.layout.map(layout_from_wire);
    Ok(Die {
        name: die.name,
        size,
        count: die.count.unwrap_or(1),
        at: die.at.into_iter().map(reticle::place_from_wire).collect(),
        max_count: die.max_count,
        weight,
        may_turn,
        order: die.order,
        max_oversize: die.max_oversize_nm.or(die.exact.then_some(0)),
        layout,
        is_blank: die.blank,
        customer: unless_empty(die.customer),
        expected_yield,
        same_chip: die.same_chip,
        number: None,
        layout_hash: None,
        label: None,
    })
}

fn layout_from_wire(layout: v1::Layout) -> Layout {
    Layout::new(layout.file, unless_empty(layout.cell))
        .with_sha256(unless_empty(layout.sha256).as_deref())
}

/// Returns `None` for the empty string, by which protobuf means that a string is not set.
pub fn unless_empty(text: String) -> Option<String> {
    Some(text).filter(|text| !text.is_empty())
}

/// Returns the keys in use that an older server may not know. It would skip them silently, as
/// protobuf does unknown fields, so the client looks for them again in the result's job.
pub fn newer_keys<S>(job: &Job<S>) -> BTreeSet<&'static str> {
    let rules = &job.rules;
    let mask = &rules.mask;
    let of_wafer = |is_used: fn(&Wafer) -> bool| rules.wafer.as_ref().is_some_and(is_used);
    let keys = [
        ("fewest_wafers", rules.seeks_fewest_wafers()),
        ("stepping", !rules.stepping),
        (
            "max_count",
            job.dies.iter().any(|die| die.max_count.is_some()),
        ),
        ("street", rules.street.if_uneven().is_some()),
        ("frame", rules.frame != Frame::default()),
        ("lens", rules.lens.is_some()),
        ("max_oversize", job.limits_oversize()),
        ("at", job.has_places()),
        ("map", !rules.map.is_empty()),
        ("keep", !rules.keep.is_empty()),
        ("layer_map", !mask.layer_rules.map.0.is_empty()),
        ("keep_layers", !mask.layer_rules.keep.is_empty()),
        ("replace_cells", !mask.replacements.is_empty()),
        ("database_unit", mask.database_unit.is_some()),
        ("top_cell", mask.top_cell.is_some()),
        ("strict", mask.strict),
        ("findings", !mask.findings.0.is_empty()),
        ("labels", mask.labels.is_some()),
        ("dicing_marks", mask.dicing_marks.is_some()),
        ("dummy_fill", !mask.dummy_fill.is_empty()),
        ("masks", !mask.layer_masks.is_empty()),
        ("origin", mask.is_centred),
        ("blank", job.dies.iter().any(|die| die.is_blank)),
        (
            "customer",
            job.dies.iter().any(|die| die.customer.is_some()),
        ),
        (
            "yield",
            job.dies.iter().any(|die| job.yield_of(die).is_some()),
        ),
        (
            "same_chip",
            job.dies.iter().any(|die| job.wants_same_chip(die)),
        ),
        ("prices", rules.prices.is_some()),
        ("saw.resolution", rules.saw.resolution.is_some()),
        ("wafer.pitch", of_wafer(|wafer| wafer.pitch.is_some())),
        ("wafer.offset", of_wafer(|wafer| wafer.offset.is_some())),
        (
            "wafer.keep_out",
            of_wafer(|wafer| !wafer.keep_out.is_empty()),
        ),
        (
            "wafer.min_dies_per_shot",
            of_wafer(|wafer| wafer.min_dies_per_shot > 1),
        ),
    ];
    &in_use(keys) | &keys_of_recut(rules)
}

/// Returns those of the newer keys that can be expected back from a recut. It drops others, such as
/// `keep`.
pub fn keys_of_recut(rules: &Rules) -> BTreeSet<&'static str> {
    let Rules { handover, saw, .. } = rules;
    let wafer = rules.wafer.as_ref();
    in_use([
        ("dicing", rules.dicing != Dicing::Grid),
        ("anonymous", handover.is_anonymous),
        ("lot", handover.lot.is_some()),
        ("wafer_ids", !handover.wafer_ids.is_empty()),
        ("run", rules.run.is_some()),
        ("saw.tape", saw.tape.is_some()),
        ("saw.blade_height", saw.blade_height.is_some()),
        ("wafer.piece", wafer.is_some_and(|it| it.piece.is_some())),
        (
            "wafer.thickness",
            wafer.is_some_and(|it| it.thickness.is_some()),
        ),
    ])
}

fn in_use<const N: usize>(keys: [(&'static str, bool); N]) -> BTreeSet<&'static str> {
    let used = keys.into_iter().filter(|&(_, is_used)| is_used);
    used.map(|(key, _)| key).collect()
}
