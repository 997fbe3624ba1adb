//! The sizes that grids below the limit can have, as sums that can be priced.

use crate::common::greatest_passing;
use crate::tuning::lagrangian::FRAME_STEPS;
use dicegrid_model::Nm;

/// For the grids of a range of widths: a box, with its far corner cut off.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub narrowest: Nm,
    /// No grid is longer on either axis.
    pub most: [Nm; 2],
    /// No grid's two lengths add up to more, each as a part of `most`.
    pub funds: f64,
    /// The width after which the range is best split.
    pub waist: Nm,
    /// The part by which the frame is too tall just after the waist.
    pub slack: f64,
}

impl Frame {
    /// For the admitted sizes from `least` to `most`, if there are any.
    pub fn find(
        least: [Nm; 2],
        most: [Nm; 2],
        mut admits: impl FnMut([Nm; 2]) -> bool,
    ) -> Option<Self> {
        let [narrowest, lowest] = least;
        if narrowest > most[0] || lowest > most[1] || !admits(least) {
            return None;
        }
        let widest = greatest_passing(narrowest, most[0], |width| admits([width, lowest]));
        let [tallest, at_widest] = [narrowest, widest]
            .map(|width| greatest_passing(lowest, most[1], |height| admits([width, height])));
        let mut frame = Self {
            narrowest,
            most: [widest, tallest],
            funds: 2.0,
            waist: widest,
            slack: 0.0,
        };
        if at_widest < tallest {
            frame.cut_corner(at_widest, &mut admits);
            frame.find_waist(at_widest, &mut admits);
        }
        Some(frame)
    }

    /// An objective is only known to be monotone, so the sum is checked in steps. Each takes its
    /// greatest width, with the height that its least width allows. The funds only rise, so they
    /// still cover the steps before.
    fn cut_corner(&mut self, at_widest: Nm, admits: &mut impl FnMut([Nm; 2]) -> bool) {
        let [widest, tallest] = self.most;
        let stride = (widest - self.narrowest) / FRAME_STEPS + 1;
        self.funds = self.sum(widest, at_widest);
        for first in (self.narrowest..=widest).step_by(stride as usize) {
            let last = (first + stride - 1).min(widest);
            let beyond = self.height_at(last) as Nm + 1;
            if beyond <= tallest && admits([first, beyond]) {
                let height = greatest_passing(beyond, tallest, |height| admits([first, height]));
                self.funds = self.sum(last, height);
            }
        }
    }

    /// It is where the height passes the middle of its range. A plate that may lie either way
    /// thereby falls into its two boxes.
    fn find_waist(&mut self, at_widest: Nm, admits: &mut impl FnMut([Nm; 2]) -> bool) {
        let [widest, tallest] = self.most;
        let middle = (i128::from(at_widest) * i128::from(tallest)).isqrt() as Nm + 1;
        self.waist = greatest_passing(self.narrowest, widest, |width| admits([width, middle]));
        let after = self.waist + 1;
        let height = greatest_passing(at_widest, middle, |height| admits([after, height]));
        self.slack = self.height_at(after).min(tallest as f64) / height as f64 - 1.0;
    }

    fn sum(&self, width: Nm, height: Nm) -> f64 {
        width as f64 / self.most[0] as f64 + height as f64 / self.most[1] as f64
    }

    fn height_at(&self, width: Nm) -> f64 {
        (self.funds - self.sum(width, 0)) * self.most[1] as f64
    }
}
