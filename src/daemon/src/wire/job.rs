//! Jobs on the wire. Their fields have the paths that validation reports.

use dicegrid_model::{
    Die, Draft, Error, Layers, Layout, Mark, MaskRules, MaxPlates, Method, Point, Result, Rules,
    Saw, Search, Size, Wafer, Weight, suggestion,
};
use dicegrid_proto::v1;

pub fn to_wire(Draft { dies, rules }: &Draft) -> v1::Job {
    let Rules {
        saw, mask, search, ..
    } = rules;
    let die = |die: &Die<Option<Size>>| v1::Die {
        name: die.name.clone(),
        width_nm: die.size.map(|size| size.width),
        height_nm: die.size.map(|size| size.height),
        count: Some(die.count),
        weight: Some(die.weight.to_f64()),
        rotate: Some(die.may_turn),
        order: die.order,
        layout: die.layout.as_ref().map(layout_to_wire),
    };
    v1::Job {
        dies: dies.iter().map(die).collect(),
        street_nm: Some(rules.street),
        snap_nm: Some(rules.snap),
        objective: rules.objective.clone(),
        params: rules.params.clone().into_iter().collect(),
        plate: rules.plate.map(|plate| v1::Size {
            width_nm: plate.width,
            height_nm: plate.height,
        }),
        max_plates: Some(rules.max_plates.number()),
        at_least: rules.at_least,
        min_weight: rules.min_weight.map(Weight::to_f64),
        fill: rules.fill,
        wafer: rules.wafer.map(wafer_to_wire),
        marks: rules
            .marks
            .iter()
            .map(|mark| v1::Mark {
                layout: Some(layout_to_wire(&mark.layout)),
                x_nm: mark.at.x,
                y_nm: mark.at.y,
            })
            .collect(),
        saw: Some(v1::Saw {
            blade_nm: saw.blade,
            kerf_nm: saw.kerf,
            feed_mm_s: Some(saw.feed_mm_s),
            spindle_rpm: Some(saw.spindle_rpm),
            slots: Some(saw.slots),
            min_index_nm: saw.min_index,
        }),
        mask: Some(v1::Mask {
            layers: mask
                .layers
                .named()
                .iter()
                .map(|(key, layer)| (key.to_string(), layer.to_string()))
                .collect(),
            black_boxes: mask.black_boxes.clone(),
            boundary_layer: mask
                .boundary_layer
                .map(|layer| layer.to_string())
                .unwrap_or_default(),
            short_names: mask.short_names,
            full_wafer: mask.full_wafer,
        }),
        search: Some(v1::Search {
            method: if search.method == Method::GridPack {
                v1::Method::Gridpack
            } else {
                v1::Method::Search
            }
            .into(),
            epsilon: search.epsilon,
            seed: search.seed,
            time_limit_s: search.time_limit,
        }),
    }
}

pub fn layout_to_wire(layout: &Layout) -> v1::Layout {
    v1::Layout {
        file: layout.file.clone(),
        cell: layout.cell.clone().unwrap_or_default(),
        sha256: layout.sha256.clone().unwrap_or_default(),
    }
}

pub fn wafer_to_wire(
    Wafer {
        diameter,
        edge,
        flat,
        notch,
        complete_shots,
    }: Wafer,
) -> v1::Wafer {
    v1::Wafer {
        diameter_nm: diameter,
        edge_nm: Some(edge),
        flat_nm: Some(flat),
        notch_nm: Some(notch),
        complete_shots,
    }
}

/// The job is valid afterwards.
pub fn from_wire(job: Option<v1::Job>) -> Result<Draft> {
    let job = job.ok_or_else(|| Error::input("job", "the job is missing"))?;
    let usual = Rules::default();
    let saw = job.saw.unwrap_or_default();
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
    let wafer = |wafer: v1::Wafer| {
        let usual = Wafer::new(wafer.diameter_nm);
        let usual = usual
            .with_flat(wafer.flat_nm.unwrap_or(usual.flat))
            .with_notch(wafer.notch_nm);
        Wafer {
            edge: wafer.edge_nm.unwrap_or(usual.edge),
            complete_shots: wafer.complete_shots,
            ..usual
        }
    };
    let rules = Rules {
        street: job.street_nm.unwrap_or(usual.street),
        snap: job.snap_nm.unwrap_or(usual.snap),
        objective: unless_empty(job.objective).unwrap_or(usual.objective),
        params: job.params.into_iter().collect(),
        plate: job
            .plate
            .map(|plate| Size::new(plate.width_nm, plate.height_nm)),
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
        wafer: job.wafer.map(wafer),
        marks: job
            .marks
            .into_iter()
            .enumerate()
            .map(mark)
            .collect::<Result<_>>()?,
        saw: Saw {
            blade: saw.blade_nm,
            kerf: saw.kerf_nm,
            feed_mm_s: saw.feed_mm_s.unwrap_or(usual.saw.feed_mm_s),
            spindle_rpm: saw.spindle_rpm.unwrap_or(usual.saw.spindle_rpm),
            slots: saw.slots.unwrap_or(usual.saw.slots),
            min_index: saw.min_index_nm,
        },
        mask: mask_from_wire(job.mask.unwrap_or_default())?,
        search: Search {
            method: match v1::Method::try_from(search.method) {
                Ok(v1::Method::Gridpack) => Method::GridPack,
                Ok(_) => Method::Search,
                Err(_) => {
                    return Err(Error::input(
                        "search.method",
                        format!("there is no method {}", search.method),
                    ));
                }
            },
            epsilon: search.epsilon,
            seed: search.seed,
            time_limit: search.time_limit_s,
        },
    };
    let draft = Draft {
        dies: job
            .dies
            .into_iter()
            .enumerate()
            .map(die_from_wire)
            .collect::<Result<_>>()?,
        rules,
    };
    draft.validate().map(|()| draft)
}

fn die_from_wire((index, die): (usize, v1::Die)) -> Result<Die<Option<Size>>> {
    // A side that is left out beside one that is given counts as zero, which validation reports.
    let size = die
        .width_nm
        .or(die.height_nm)
        .map(|_| Size::new(die.width_nm.unwrap_or(0), die.height_nm.unwrap_or(0)));
    let weight = Weight::from_f64(die.weight.unwrap_or(1.0))
        .map_err(|cause| Error::input(format_args!("dies[{index}].weight"), cause))?;
    let may_turn = die.rotate.unwrap_or(die.layout.is_none());
    let layout = die.layout.map(layout_from_wire);
    Ok(Die {
        name: die.name,
        size,
        count: die.count.unwrap_or(1),
        weight,
        may_turn,
        order: die.order,
        layout,
    })
}

fn layout_from_wire(layout: v1::Layout) -> Layout {
    Layout::new(layout.file, unless_empty(layout.cell))
        .with_sha256(unless_empty(layout.sha256).as_deref())
}

fn mask_from_wire(mask: v1::Mask) -> Result<MaskRules> {
    let usual = Layers::default().named();
    let wrong = |cause: String| Error::input("mask.layers", cause);
    let keys = usual.map(|layer| layer.0);
    if let Some(key) = mask.layers.keys().find(|key| !keys.contains(&key.as_str())) {
        return Err(wrong(format!(
            "there is no annotation `{key}`; {}",
            suggestion(key, &keys)
        )));
    }
    let [outlines, cuts, names, plate] = usual.map(|(key, usual)| {
        mask.layers
            .get(key)
            .map_or(Ok(usual), |layer| layer.parse().map_err(wrong))
    });
    let boundary_layer = unless_empty(mask.boundary_layer)
        .map(|layer| layer.parse())
        .transpose();
    Ok(MaskRules {
        layers: Layers {
            outlines: outlines?,
            cuts: cuts?,
            names: names?,
            plate: plate?,
        },
        black_boxes: mask.black_boxes,
        boundary_layer: boundary_layer
            .map_err(|cause: String| Error::input("mask.boundary_layer", cause))?,
        short_names: mask.short_names,
        full_wafer: mask.full_wafer,
    })
}

fn unless_empty(text: String) -> Option<String> {
    Some(text).filter(|text| !text.is_empty())
}
