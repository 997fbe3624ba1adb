//! Converts the frame, the plates to keep, and points and sides to and from their wire types.

use super::{layout_from_wire, layout_to_wire};
use dicegrid_model::{
    Block, Dicing, Error, Frame, Grid, KeptDie, KeptPlate, Margins, Nm, Place, Point, Result,
};
use dicegrid_proto::v1;

pub fn frame_to_wire(
    Frame {
        margins,
        layout,
        at,
    }: Frame,
) -> v1::Frame {
    v1::Frame {
        margin: margins.if_any().map(sides_to_wire),
        layout: layout.map(layout_to_wire),
        at: at.map(point_to_wire),
    }
}

pub fn frame_from_wire(frame: v1::Frame) -> Frame {
    Frame {
        margins: Margins(sides_from_wire(frame.margin.unwrap_or_default())),
        layout: frame.layout.map(layout_from_wire),
        at: frame.at.map(point_from_wire),
    }
}

/// Converts a plate to keep to a `Plate` with only the fields that a server reads.
pub fn kept_to_wire(
    KeptPlate {
        columns,
        rows,
        has_grid,
        blocks,
        dies,
    }: KeptPlate,
) -> v1::Plate {
    let die = |KeptDie {
                   name,
                   corner,
                   turned,
                   spare,
               }| v1::Placement {
        name,
        x_nm: corner.x,
        y_nm: corner.y,
        rotated: turned,
        spare,
        ..v1::Placement::default()
    };
    let mut plate = v1::Plate {
        blocks: blocks.iter().map(block_to_wire).collect(),
        dies: dies.into_iter().map(die).collect(),
        ..v1::Plate::default()
    };
    match has_grid {
        true => [plate.columns_nm, plate.rows_nm] = [columns, rows],
        false => {
            [plate.width_nm, plate.height_nm] = [columns, rows].map(|lines| lines.iter().sum())
        }
    }
    plate
}

/// Converts a plate to keep, whose dies have been converted one by one.
pub fn kept_from_wire(plate: v1::Plate, dies: Vec<KeptDie>) -> KeptPlate {
    let has_grid = !plate.columns_nm.is_empty() || !plate.rows_nm.is_empty();
    let block = |block: v1::Block| Block {
        corner: Point::new(block.x_nm, block.y_nm),
        grid: Grid {
            columns: block.columns_nm,
            rows: block.rows_nm,
        },
    };
    KeptPlate {
        columns: if has_grid {
            plate.columns_nm
        } else {
            vec![plate.width_nm]
        },
        rows: if has_grid {
            plate.rows_nm
        } else {
            vec![plate.height_nm]
        },
        has_grid,
        blocks: plate.blocks.into_iter().map(block).collect(),
        dies,
    }
}

pub fn block_to_wire(block: &Block) -> v1::Block {
    v1::Block {
        x_nm: block.corner.x,
        y_nm: block.corner.y,
        columns_nm: block.grid.columns.clone(),
        rows_nm: block.grid.rows.clone(),
    }
}

pub fn kept_die_from_wire(die: v1::Placement) -> KeptDie {
    KeptDie {
        name: die.name,
        corner: Point::new(die.x_nm, die.y_nm),
        turned: die.rotated,
        spare: die.spare,
    }
}

pub fn sides_to_wire([left_nm, bottom_nm, right_nm, top_nm]: [Nm; 4]) -> v1::Sides {
    v1::Sides {
        left_nm,
        bottom_nm,
        right_nm,
        top_nm,
    }
}

/// Returns the sides as left, bottom, right and top.
pub fn sides_from_wire(sides: v1::Sides) -> [Nm; 4] {
    [sides.left_nm, sides.bottom_nm, sides.right_nm, sides.top_nm]
}

pub fn point_to_wire(Point { x, y }: Point) -> v1::Point {
    v1::Point { x_nm: x, y_nm: y }
}

pub fn point_from_wire(point: v1::Point) -> Point {
    Point::new(point.x_nm, point.y_nm)
}

pub fn dicing_to_wire(dicing: Dicing) -> v1::Dicing {
    match dicing {
        Dicing::Grid => v1::Dicing::Grid,
        Dicing::Plans => v1::Dicing::Plans,
        Dicing::Blocks => v1::Dicing::Blocks,
        Dicing::Free => v1::Dicing::Free,
    }
}

/// Converts a way of dicing. Returns `None` if it is not set.
pub fn dicing_from_wire(code: i32) -> Result<Option<Dicing>> {
    match v1::Dicing::try_from(code) {
        Ok(v1::Dicing::Unspecified) => Ok(None),
        Ok(v1::Dicing::Grid) => Ok(Some(Dicing::Grid)),
        Ok(v1::Dicing::Plans) => Ok(Some(Dicing::Plans)),
        Ok(v1::Dicing::Blocks) => Ok(Some(Dicing::Blocks)),
        Ok(v1::Dicing::Free) => Ok(Some(Dicing::Free)),
        Err(_) => Err(Error::input("dicing", format!("there is no dicing {code}"))),
    }
}

pub fn place_to_wire(place: Place) -> v1::Place {
    v1::Place {
        x_nm: place.point.x,
        y_nm: place.point.y,
        rotated: place.turned,
        origin: place.is_origin,
    }
}

pub fn place_from_wire(place: v1::Place) -> Place {
    Place {
        point: Point::new(place.x_nm, place.y_nm),
        turned: place.rotated,
        is_origin: place.origin,
    }
}
