//! The fields of `result.json` that a quote needs: `orders`, `costs` and `room`.

use crate::outcome::Outcome;
use dicegrid_model::{Cost, Delivery, Nm, Point, Rect, Room, Size, limits};
use serde::{Deserialize, Serialize};

#[derive(PartialEq, Serialize, Deserialize)]
pub struct StoredOrder {
    name: String,
    ordered: u64,
    needed: u64,
    delivered: u64,
}

impl StoredOrder {
    /// Lists the orders of a job with a yield. Without one, the rest of the file has the figures,
    /// and the results of earlier releases are exported as they were.
    pub fn all_of(Outcome { job, packing, .. }: &Outcome) -> Vec<Self> {
        if !job.has_yields() {
            return Vec::new();
        }
        let order = |delivery: Delivery| Self {
            name: job.dies[delivery.die].name.clone(),
            ordered: delivery.ordered,
            needed: delivery.needed,
            delivered: delivery.delivered,
        };
        packing.deliveries(job).into_iter().map(order).collect()
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
pub struct StoredCost {
    customer: String,
    amount: f64,
}

impl StoredCost {
    pub fn all_of(Outcome { job, packing, .. }: &Outcome) -> Vec<Self> {
        let cost = |cost: Cost| Self {
            customer: cost.customer,
            amount: cost.amount.to_f64(),
        };
        packing.costs(job).into_iter().map(cost).collect()
    }
}

#[derive(Serialize, Deserialize)]
pub struct StoredRoom {
    plate: usize,
    x_nm: Nm,
    y_nm: Nm,
    width_nm: Nm,
    height_nm: Nm,
}

impl StoredRoom {
    pub fn of(&Room { plate, outline }: &Room) -> Self {
        Self {
            plate,
            x_nm: outline.min.x,
            y_nm: outline.min.y,
            width_nm: outline.size().width,
            height_nm: outline.size().height,
        }
    }

    pub fn to_room(&self) -> Room {
        // A damaged file must not make the sum of two lengths overflow.
        let bounded = |length: Nm| length.clamp(-limits::PLATE_SIDE, limits::PLATE_SIDE);
        let [x, y, width, height] =
            [self.x_nm, self.y_nm, self.width_nm, self.height_nm].map(bounded);
        Room {
            plate: self.plate,
            outline: Rect::at(Point::new(x, y), Size::new(width, height)),
        }
    }
}
