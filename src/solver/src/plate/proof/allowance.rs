//! How much a grid may grow before it reaches the limit, as one sum with a price for each axis.

use crate::common::least_passing;
use crate::tuning::proof::{ALLOWANCE_GROWTH, ALLOWANCE_STEPS as STEPS};
use dicegrid_model::Nm;

/// Growth is searched on the scale of a small float, with this many steps to an octave and this
/// many octaves. It runs from nearly nothing up to `MOST_GROWTH` times the length.
const STEPS_PER_OCTAVE: u32 = 256;
const OCTAVES: u32 = 20;
const MOST_GROWTH: u32 = 4;
const ROUNDING: f64 = 1e-9;

pub struct Allowance {
    /// For a nanometre of growth on each axis.
    pub prices: [f64; 2],
    /// No grid below the limit has grown for this much.
    pub funds: f64,
}

impl Allowance {
    /// Gives nothing if the grid could grow manifold.
    ///
    /// An objective is only known to be monotone, so the line of the sum is checked at steps, each
    /// of which rules out all that lies beyond it.
    pub fn find(length: [Nm; 2], mut is_refused: impl FnMut([Nm; 2]) -> bool) -> Option<Self> {
        let across = least_refused(length[0], |growth| is_refused([growth, 0]));
        let up = least_refused(length[1], |growth| is_refused([0, growth]));
        let reach = [across? as f64, up? as f64];
        let mut funds = f64::from(STEPS) / f64::from(STEPS - 1);
        for step in 0..STEPS {
            // What is refused at a lower sum stays refused at a higher one.
            let shares = [step, STEPS - 1 - step].map(|steps| f64::from(steps) / f64::from(STEPS));
            while !is_refused([0, 1].map(|axis| (funds * shares[axis] * reach[axis]) as Nm)) {
                funds *= ALLOWANCE_GROWTH;
            }
        }
        Some(Self {
            prices: reach.map(|reach| 1.0 / reach),
            funds: funds * (1.0 + ROUNDING),
        })
    }
}

/// About the least growth of one length that is refused.
fn least_refused(length: Nm, mut is_refused: impl FnMut(Nm) -> bool) -> Option<Nm> {
    const LAST: u32 = OCTAVES * STEPS_PER_OCTAVE;
    let growth = |step: u32| {
        let mantissa = STEPS_PER_OCTAVE + step % STEPS_PER_OCTAVE;
        let divisor = (STEPS_PER_OCTAVE / MOST_GROWTH) << (OCTAVES - step / STEPS_PER_OCTAVE);
        (length as f64 * f64::from(mantissa) / f64::from(divisor)) as Nm + 1
    };
    let mut is_too_much = |step: u32| is_refused(growth(step));
    is_too_much(LAST).then(|| growth(least_passing(0, LAST, is_too_much)))
}
