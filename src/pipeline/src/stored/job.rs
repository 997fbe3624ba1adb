//! The job in `result.json`: as it was understood, with its defaults filled in.

use dicegrid_model::{
    Die, Draft, Error, Job, Layers, Layout, Mark, MaskRules, MaxPlates, Nm, Point, Rect, Result,
    Rules, Saw, Search, Size, Wafer, Weight,
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(PartialEq, Serialize, Deserialize)]
pub struct StoredJob {
    street_nm: Nm,
    snap_nm: Nm,
    objective: String,
    params: BTreeMap<String, String>,
    plate_nm: Option<[Nm; 2]>,
    /// None stands for any number.
    max_plates: Option<u64>,
    at_least: Option<u64>,
    min_weight: Option<f64>,
    fill: bool,
    wafer: Option<StoredWafer>,
    marks: Vec<StoredMark>,
    saw: StoredSaw,
    layers: BTreeMap<String, String>,
    black_boxes: Vec<String>,
    boundary_layer: Option<String>,
    short_names: bool,
    full_wafer: bool,
    method: String,
    epsilon: Option<f64>,
    seed: u64,
    time_limit_s: Option<f64>,
    dies: Vec<StoredDie>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredDie {
    name: String,
    width_nm: Nm,
    height_nm: Nm,
    count: u64,
    weight: f64,
    rotate: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    order: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    layout: Option<Box<StoredLayout>>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredLayout {
    file: String,
    cell: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    follows_top_cell: bool,
    /// Left, bottom, right and top, in the cell's own coordinates.
    frame_nm: [Nm; 4],
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sha256: Option<String>,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredMark {
    layout: StoredLayout,
    at_nm: [Nm; 2],
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredWafer {
    diameter_nm: Nm,
    edge_nm: Nm,
    flat_nm: Nm,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    notch_nm: Option<Nm>,
    complete_shots: bool,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredSaw {
    blade_nm: Option<Nm>,
    kerf_nm: Nm,
    feed_mm_s: f64,
    spindle_rpm: u32,
    slots: u32,
    min_index_nm: Nm,
}

impl StoredLayout {
    fn of(
        Layout {
            file,
            cell,
            follows_top_cell,
            frame: Rect { min, max },
            sha256,
        }: &Layout,
    ) -> Self {
        Self {
            file: file.clone(),
            cell: cell.clone().unwrap_or_default(),
            follows_top_cell: *follows_top_cell,
            frame_nm: [min.x, min.y, max.x, max.y],
            sha256: sha256.clone(),
        }
    }

    fn to_layout(&self) -> Layout {
        let [left, bottom, right, top] = self
            .frame_nm
            .map(|length| length.clamp(Nm::MIN / 16, Nm::MAX / 16));
        Layout {
            file: self.file.clone(),
            cell: Some(self.cell.clone()),
            follows_top_cell: self.follows_top_cell,
            frame: Rect::between(Point::new(left, bottom), Point::new(right, top)),
            sha256: self.sha256.clone(),
        }
    }
}

impl StoredJob {
    pub fn of(Job { dies, rules }: &Job) -> Self {
        let Rules {
            saw, mask, search, ..
        } = rules;
        let die = |die: &Die| StoredDie {
            name: die.name.clone(),
            width_nm: die.size.width,
            height_nm: die.size.height,
            count: die.count,
            weight: die.weight.to_f64(),
            rotate: die.may_turn,
            order: die.order,
            layout: die
                .layout
                .as_ref()
                .map(|layout| Box::new(StoredLayout::of(layout))),
        };
        Self {
            street_nm: rules.street,
            snap_nm: rules.snap,
            objective: rules.objective.clone(),
            params: rules.params.clone(),
            plate_nm: rules.plate.map(|plate| [plate.width, plate.height]),
            max_plates: (rules.max_plates != MaxPlates::Any).then(|| rules.max_plates.number()),
            at_least: rules.at_least,
            min_weight: rules.min_weight.map(Weight::to_f64),
            fill: rules.fill,
            wafer: rules.wafer.map(|wafer| StoredWafer {
                diameter_nm: wafer.diameter,
                edge_nm: wafer.edge,
                flat_nm: wafer.flat,
                notch_nm: wafer.unusual_notch(),
                complete_shots: wafer.complete_shots,
            }),
            marks: rules
                .marks
                .iter()
                .map(|mark| StoredMark {
                    layout: StoredLayout::of(&mark.layout),
                    at_nm: [mark.at.x, mark.at.y],
                })
                .collect(),
            saw: StoredSaw {
                blade_nm: saw.blade,
                kerf_nm: rules.kerf(),
                feed_mm_s: saw.feed_mm_s,
                spindle_rpm: saw.spindle_rpm,
                slots: saw.slots,
                min_index_nm: saw.min_index,
            },
            layers: mask
                .layers
                .named()
                .iter()
                .map(|(key, layer)| (key.to_string(), layer.to_string()))
                .collect(),
            black_boxes: mask.black_boxes.clone(),
            boundary_layer: mask.boundary_layer.map(|layer| layer.to_string()),
            short_names: mask.short_names,
            full_wafer: mask.full_wafer,
            method: search.method.name().into(),
            epsilon: search.epsilon,
            seed: search.seed,
            time_limit_s: search.time_limit,
            dies: dies.iter().map(die).collect(),
        }
    }

    /// Faults are placed by field.
    pub fn to_job(&self) -> Result<Job> {
        let die = |(index, die): (usize, &StoredDie)| {
            let size = Size::new(die.width_nm, die.height_nm);
            let layout = die.layout.as_ref().map(|layout| layout.to_layout());
            let fault = |cause: String| Error::input(format_args!("dies[{index}]"), cause);
            if layout
                .as_ref()
                .is_some_and(|layout| layout.frame.size() != size)
            {
                return Err(fault("the layout's frame is not the die's size".into()));
            }
            let weight = Weight::from_f64(die.weight).map_err(fault)?;
            Ok(Die {
                name: die.name.clone(),
                size: Some(size),
                count: die.count,
                weight,
                may_turn: die.rotate,
                order: die.order,
                layout,
            })
        };
        let draft = Draft {
            dies: self
                .dies
                .iter()
                .enumerate()
                .map(die)
                .collect::<Result<_>>()?,
            rules: self.rules().map_err(|cause| Error::input("rules", cause))?,
        };
        draft.validate()?;
        let sized = |die: Die<Option<Size>>| {
            let size = die.size.unwrap_or_default();
            die.with_size(size)
        };
        Ok(Job {
            dies: draft.dies.into_iter().map(sized).collect(),
            rules: draft.rules,
        })
    }

    fn rules(&self) -> std::result::Result<Rules, String> {
        let [outlines, cuts, names, plate] = Layers::default().named().map(|(key, usual)| {
            self.layers
                .get(key)
                .map_or(Ok(usual), |layer| layer.parse())
        });
        let StoredSaw {
            blade_nm,
            kerf_nm,
            feed_mm_s,
            spindle_rpm,
            slots,
            min_index_nm,
        } = self.saw;
        Ok(Rules {
            street: self.street_nm,
            snap: self.snap_nm,
            objective: self.objective.clone(),
            params: self.params.clone(),
            plate: self
                .plate_nm
                .map(|[width, height]| Size::new(width, height)),
            max_plates: self.max_plates.map_or(MaxPlates::Any, MaxPlates::AtMost),
            at_least: self.at_least,
            min_weight: self.min_weight.map(Weight::from_f64).transpose()?,
            fill: self.fill,
            wafer: self.wafer.as_ref().map(|wafer| Wafer {
                edge: wafer.edge_nm,
                complete_shots: wafer.complete_shots,
                ..Wafer::new(wafer.diameter_nm)
                    .with_flat(wafer.flat_nm)
                    .with_notch(wafer.notch_nm)
            }),
            marks: self
                .marks
                .iter()
                .map(|mark| Mark {
                    layout: mark.layout.to_layout(),
                    at: Point::new(mark.at_nm[0], mark.at_nm[1]),
                })
                .collect(),
            saw: Saw {
                blade: blade_nm,
                kerf: Some(kerf_nm),
                feed_mm_s,
                spindle_rpm,
                slots,
                min_index: min_index_nm,
            },
            mask: MaskRules {
                layers: Layers {
                    outlines: outlines?,
                    cuts: cuts?,
                    names: names?,
                    plate: plate?,
                },
                black_boxes: self.black_boxes.clone(),
                boundary_layer: self.boundary_layer.as_deref().map(str::parse).transpose()?,
                short_names: self.short_names,
                full_wafer: self.full_wafer,
            },
            search: Search {
                method: self.method.parse()?,
                epsilon: self.epsilon,
                seed: self.seed,
                time_limit: self.time_limit_s,
            },
        })
    }
}
