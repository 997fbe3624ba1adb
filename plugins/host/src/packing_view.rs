//! Lays a packing out as the C header describes it.

use dicegrid_model::{Chip, Dicing, Die, Job, Packing, Rect, Workpiece};
use dicegrid_sdk::abi;
use std::ffi::c_char;
use std::ptr;

/// The owner of all that an [`abi::Packing`] points to. Its arrays are not changed once a pointer into them
/// is taken, so those pointers stay valid until it is dropped.
#[derive(Default)]
pub struct PackingView {
    dicing: u32,
    wafers: u64,
    wafer_diameter_nm: i64,
    /// The names and the customers of all dies, each with a NUL after it.
    texts: Vec<u8>,
    designs: Vec<abi::Design>,
    customers: Vec<*const c_char>,
    plates: Vec<abi::Plate>,
    dies: Vec<Vec<abi::Die>>,
    shots: Vec<Vec<abi::Shot>>,
    plans: Vec<Vec<abi::Plan>>,
    cuts: Vec<Vec<abi::Cut>>,
}

impl PackingView {
    /// Lays a packing out. It gets its wafers, with their shots and plans, only if `with_wafers` is set.
    pub fn new(job: &Job, packing: &Packing, with_wafers: bool) -> Self {
        let mut view = Self {
            dicing: match job.rules.dicing {
                Dicing::Grid => abi::DICING_GRID,
                Dicing::Plans => abi::DICING_PLANS,
                Dicing::Blocks => abi::DICING_BLOCKS,
                Dicing::Free => abi::DICING_FREE,
            },
            ..Self::default()
        };
        view.add_designs(job);
        if let Some(wafer) = job.rules.wafer.as_ref().filter(|_| with_wafers) {
            view.wafers = packing.wafers_needed();
            view.wafer_diameter_nm = wafer.diameter;
            for (design, delivered) in view.designs.iter_mut().zip(packing.delivered(job)) {
                design.delivered = delivered;
            }
        }
        for plate in Workpiece::plates(job, packing) {
            view.add_plate(plate, plate.wafer().filter(|_| with_wafers));
        }
        view
    }

    /// Returns the packing, whose pointers are valid for as long as this view lives.
    pub fn packing(&self) -> abi::Packing {
        abi::Packing {
            size: size_of::<abi::Packing>() as u32,
            dicing: self.dicing,
            designs: self.designs.as_ptr(),
            design_count: self.designs.len(),
            plates: self.plates.as_ptr(),
            plate_count: self.plates.len(),
            wafers: self.wafers,
            wafer_diameter_nm: self.wafer_diameter_nm,
        }
    }

    fn add_designs(&mut self, job: &Job) {
        let mut add = |text: &String| {
            let start = self.texts.len();
            self.texts.extend(text.as_bytes());
            self.texts.push(0);
            start
        };
        let starts = |die: &Die| (add(&die.name), die.customer.as_ref().map(&mut add));
        let starts = Vec::from_iter(job.dies.iter().map(starts));
        let text_at = |start: usize| self.texts[start..].as_ptr().cast();
        for (die, (name, customer)) in job.dies.iter().zip(starts) {
            self.designs.push(abi::Design {
                name: text_at(name),
                weight: die.weight.to_f64(),
                needed: job.needed(die).unwrap_or(0),
                delivered: 0,
            });
            self.customers.push(customer.map_or(ptr::null(), text_at));
        }
    }

    fn add_plate(&mut self, plate: Workpiece, wafer: Option<Workpiece>) {
        let die = |chip: Chip| abi::Die {
            name: self.designs[chip.placement.die].name,
            customer: self.customers[chip.placement.die],
            outline: rect(chip.outline),
            chip: rect(chip.sawn()),
            turned: chip.placement.turned.into(),
            spare: chip.placement.spare.into(),
        };
        let dies = Vec::from_iter(plate.exposed_chips().map(die));

        let corners = wafer
            .iter()
            .flat_map(|it| it.shot_map)
            .flat_map(|map| map.corners());
        let shots = Vec::from_iter(corners.map(|corner| abi::Shot {
            x_nm: corner.x,
            y_nm: corner.y,
        }));

        let sawn_wafers = wafer.into_iter().flat_map(Workpiece::sawn_wafers);
        let plans = Vec::from_iter(sawn_wafers.map(|sawn| self.add_plan(sawn)));

        self.plates.push(abi::Plate {
            outline: rect(plate.plate.outline()),
            dies: dies.as_ptr(),
            die_count: dies.len(),
            shots: shots.as_ptr(),
            shot_count: shots.len(),
            plans: plans.as_ptr(),
            plan_count: plans.len(),
        });
        self.dies.push(dies);
        self.shots.push(shots);
        self.plans.push(plans);
    }

    fn add_plan(&mut self, sawn: Workpiece) -> abi::Plan {
        let cut = |(line, wafers)| abi::Cut {
            line: rect(line),
            wafers,
        };
        let cuts = Vec::from_iter(sawn.centre_lines().into_iter().map(cut));
        let plan = abi::Plan {
            wafers: sawn.wafers(),
            cuts: cuts.as_ptr(),
            cut_count: cuts.len(),
        };
        self.cuts.push(cuts);
        plan
    }
}

fn rect(rect: Rect) -> abi::Rect {
    let [left_nm, bottom_nm, right_nm, top_nm] = rect.sides();
    abi::Rect {
        left_nm,
        bottom_nm,
        right_nm,
        top_nm,
    }
}
