//! The numbers that steer the floorplanner, `floorplan/mod.rs`.

/// A change to a sequence pair.
#[derive(Clone, Copy)]
pub enum Move {
    /// Exchanges two dies in one of the two orders.
    ExchangeInOneOrder,
    /// Lets two dies take each other's places.
    Exchange,
    /// Does the same, and turns one of them.
    ExchangeAndTurn,
    /// Moves a die within one of the two orders.
    Shift,
    /// Moves a die next to another.
    PutBeside,
    Turn,
    AddCopy,
    RemoveCopy,
}

/// The moves to draw from. Exchanges keep a tight floorplan tight, so they are drawn most often.
pub const MOVES: &[Move] = &[
    Move::ExchangeInOneOrder,
    Move::Exchange,
    Move::Exchange,
    Move::ExchangeAndTurn,
    Move::Shift,
    Move::PutBeside,
    Move::PutBeside,
    Move::Turn,
    Move::AddCopy,
    Move::RemoveCopy,
];

/// The widths that a first floorplan's rows are tried with, as multiples of the width of a plate that
/// has the field's shape and the dies' own area. The last one always reaches the field's width.
pub const WIDTHS_OF_ROWS: [f64; 6] = [1.0, 1.05, 1.1, 1.2, 1.4, 1e3];

/// What exceeding the plate by 1% adds to the energy, in percent of the cost, at the start and at the
/// end of a run. The search may thus pass through floorplans that do not fit, but ends at one that does.
pub const PRICES_OF_EXCESS: [f64; 2] = [0.4, 2.0];

/// What any violation of the objective's rule adds to the logarithm of the cost, and what each unit of it adds to that.
pub const PRICES_OF_A_VIOLATION: [f64; 2] = [0.02, 0.3];
