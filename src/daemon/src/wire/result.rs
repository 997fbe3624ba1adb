//! Results and progress on the wire.

use super::job::{layout_to_wire, sides_to_wire, wafer_to_wire};
use super::vocabulary::Vocabulary;
use dicegrid_engine::Outcome;
use dicegrid_model::{
    Axis, Cost, Delivery, DicingPlan, DummyFill, Ending, FilledLayer, Goal, Job, MountedBlock,
    Placement, Plate, Point, Progress, Room, ShotMap,
};
use dicegrid_proto::v1::{self, event::Kind};
use dicegrid_summary::describe_changes;

pub fn to_wire(Outcome { job, packing, .. }: &Outcome, vocabulary: Vocabulary) -> v1::Result {
    let named = |(die, number): (usize, u64)| (job.dies[die].name.clone(), number);
    let order = |delivery: Delivery| v1::Order {
        name: job.dies[delivery.die].name.clone(),
        ordered: delivery.ordered,
        needed: delivery.needed,
        delivered: delivery.delivered,
    };
    let cost = |cost: Cost| v1::Cost {
        customer: cost.customer,
        amount: cost.amount.to_f64(),
    };
    let room = |room: &Room| v1::Room {
        plate: room.plate as u64,
        outline: Some(sides_to_wire(room.outline.sides())),
    };
    let ending = match packing.ended_by {
        None => v1::Ending::Unspecified,
        Some(Ending::Proof) => v1::Ending::Proof,
        Some(Ending::Work) => v1::Ending::Work,
        Some(Ending::TimeLimit) => v1::Ending::TimeLimit,
        Some(Ending::Stop) => v1::Ending::Stop,
    };
    let changes = describe_changes(job, packing);
    v1::Result {
        ended_by: ending.into(),
        plate_cost: packing.plate_cost.as_ref().map(goal),
        optimal: packing.is_optimal(),
        goals: packing.goals.iter().map(goal).collect(),
        street_nm: job.rules.street.narrower(),
        plates: packing.plates.iter().map(|each| plate(job, each)).collect(),
        unplaced: packing.unplaced(job).into_iter().map(named).collect(),
        unfilled_orders: packing
            .unfilled_orders(job)
            .into_iter()
            .map(named)
            .collect(),
        guarantee: packing.guarantee.clone().map(|guarantee| v1::Guarantee {
            source: guarantee.source,
            factor: guarantee.factor,
            statement: guarantee.statement,
        }),
        orders: packing.deliveries(job).into_iter().map(order).collect(),
        costs: packing.costs(job).into_iter().map(cost).collect(),
        room: packing.room.iter().map(room).collect(),
        changes: changes.iter().map(|it| vocabulary.reword(it)).collect(),
    }
}

fn goal(goal: &Goal) -> v1::Goal {
    v1::Goal {
        name: goal.name.clone(),
        unit: goal.unit.clone(),
        value: goal.value,
        bound: goal.bound,
        proven: goal.is_proven(),
        packing_cost: goal.is_packing_cost,
    }
}

fn plate(job: &Job, plate: &Plate) -> v1::Plate {
    let placement = |placement: &Placement| {
        let Placement {
            outline,
            turned,
            spare,
            ..
        } = *placement;
        let die = &job.dies[placement.die];
        let size = outline.size();
        let origin = die.layout.as_ref().map_or(Point::default(), |layout| {
            layout.origin(outline.min, turned)
        });
        v1::Placement {
            name: die.name.clone(),
            x_nm: outline.min.x,
            y_nm: outline.min.y,
            width_nm: size.width,
            height_nm: size.height,
            rotated: turned,
            spare,
            layout: die.layout.clone().map(layout_to_wire),
            origin_x_nm: origin.x,
            origin_y_nm: origin.y,
            number: die.number,
        }
    };
    let named = |&(die, good): &(usize, u64)| (job.dies[die].name.clone(), good);
    let plan = |plan: &DicingPlan| v1::DicingPlan {
        wafers: plan.wafers,
        x_cuts_nm: plan.cuts[0].clone(),
        y_cuts_nm: plan.cuts[1].clone(),
        good: plan.good.iter().map(named).collect(),
    };
    let mounted = |mounted: &MountedBlock| v1::MountedBlock {
        shot: mounted.shot as u64 + 1,
        block: mounted.block as u64 + 1,
        wafers: mounted.wafers,
    };
    let shot_map = |map: &ShotMap| v1::ShotMap {
        wafer: Some(wafer_to_wire(map.wafer.clone())),
        shots: map
            .shots
            .iter()
            .map(|shot| v1::Shot {
                x_nm: map.corner(shot).x,
                y_nm: map.corner(shot).y,
                complete: shot.complete,
            })
            .collect(),
        good: map.good.iter().map(named).collect(),
        wafers_needed: plate.wafers_needed(),
        plans: plate.stated_plans(job).iter().map(plan).collect(),
        mounted_blocks: plate
            .plans
            .iter()
            .flat_map(|plan| &plan.mounted)
            .map(mounted)
            .collect(),
    };
    let fill = |(rules, filled): (&DummyFill, &FilledLayer)| v1::FilledLayer {
        layer: rules.layer.to_string(),
        squares: filled.squares,
        area_um2: filled.area_um2,
        density: filled.density(rules),
    };
    v1::Plate {
        dummy_fill: job
            .rules
            .mask
            .dummy_fill
            .iter()
            .zip(&plate.dummy_fill)
            .map(fill)
            .collect(),
        width_nm: plate.size.width,
        height_nm: plate.size.height,
        columns_nm: plate.sawn_lines(job, Axis::X).to_vec(),
        rows_nm: plate.sawn_lines(job, Axis::Y).to_vec(),
        blocks: plate
            .sawn_blocks(job)
            .iter()
            .map(super::job::block_to_wire)
            .collect(),
        margin: plate.margins.if_any().map(sides_to_wire),
        dies: plate.dies.iter().map(placement).collect(),
        wafer: plate.shot_map.as_ref().map(shot_map),
    }
}

pub fn progress_to_wire(progress: Progress) -> Kind {
    match progress {
        Progress::Queued { place } => Kind::Queued(v1::Queued { place }),
        Progress::Measuring { done, total } => Kind::Measuring(v1::Transfer {
            done_bytes: done,
            total_bytes: total,
        }),
        Progress::Merging { done, total } => Kind::Merging(v1::Transfer {
            done_bytes: done,
            total_bytes: total,
        }),
        Progress::Solving { goals } => Kind::Improvement(v1::Improvement {
            goals: goals.iter().map(goal).collect(),
        }),
    }
}

pub fn progress_from_wire(event: Kind) -> Option<Progress> {
    let goal = |goal: v1::Goal| Goal {
        name: goal.name,
        unit: goal.unit,
        value: goal.value,
        bound: goal.bound,
        is_packing_cost: goal.packing_cost,
    };
    match event {
        Kind::Queued(v1::Queued { place }) => Some(Progress::Queued { place }),
        Kind::Measuring(bytes) => Some(Progress::Measuring {
            done: bytes.done_bytes,
            total: bytes.total_bytes,
        }),
        Kind::Merging(bytes) => Some(Progress::Merging {
            done: bytes.done_bytes,
            total: bytes.total_bytes,
        }),
        Kind::Improvement(better) => Some(Progress::Solving {
            goals: better.goals.into_iter().map(goal).collect(),
        }),
        _ => None,
    }
}
