//! Narrows a region by prices, where dies may be left out.
//!
//! Every die gets a price, and every cell pays tolls to its column and its row for the sides of its
//! die. Cells and lines can then choose each for itself, and what they make together is a bound.
//! `market` looks for prices that make it low, and `verdict` adds it up.

mod bands;
mod blend;

mod market;
mod prices;
mod profits;
mod stock;
mod table;
mod verdict;

pub use prices::Legacy;

use super::frame::Frame;
use super::limit::Limit;
use super::region::Region;
use crate::common::{Budget, Extent, Problem};
use crate::tuning::{lagrangian as tuning, work};
use bands::Bands;
use blend::Soft;
use dicegrid_model::Nm;
use market::Market;
use prices::Demands;
use std::sync::Arc;
use stock::Stock;
use verdict::Verdict;

pub struct LagrangianBound<'a> {
    problem: &'a Problem<'a>,
    stock: Stock,
    market: Market,
    verdict: Verdict,
    /// The last region's surplus as a part of its frame's area, unless it was not priced.
    surplus: Option<f64>,
    /// The work since its owner last took it.
    pub work: u64,
}

impl<'a> LagrangianBound<'a> {
    /// Whether a proof should use prices after this much work. Where all dies are placed, the
    /// ascent proves as much in less time.
    pub fn is_due(problem: &Problem, work: u64) -> bool {
        let kinds = problem.kinds.len();
        let suits = !problem.places_all() && problem.is_monotone() && kinds <= tuning::MOST_KINDS;
        suits && work >= tuning::work_without_prices(kinds)
    }

    pub fn new(problem: &'a Problem<'a>) -> Self {
        Self {
            problem,
            stock: Stock::of(problem),
            market: Market::default(),
            verdict: Verdict::default(),
            surplus: None,
            work: 0,
        }
    }

    /// Fails if the cells and lines cannot make what the limit demands. Otherwise no line keeps a
    /// size that makes too little.
    pub fn narrow(
        &mut self,
        region: &mut Region,
        legacy: &mut Option<Arc<Legacy>>,
        limit: &mut Limit,
        budget: &Budget,
    ) -> Option<()> {
        self.surplus = None;
        let frame = match region.frame {
            Some(frame) => frame,
            None => self.frame(region, [0, Nm::MAX], limit)?,
        };
        region.frame = Some(frame);
        if frame.slack > tuning::MOST_SLACK {
            return Some(());
        }
        let demands = self.demands(region, frame, limit);

        let bands = Bands::of(self.problem, region);
        self.market
            .open(&self.stock, bands, demands, legacy.as_deref());
        let cooling = legacy.as_ref().map_or(tuning::COLD, |_| tuning::WARM);
        self.cool(cooling, budget);
        self.verdict.trim(&self.market, region)?;
        self.verdict.change_axis(&self.stock, &self.market);
        self.verdict.trim(&self.market, region)?;
        self.surplus = Some(self.relative_surplus());
        *legacy = Some(Arc::new(self.market.legacy()));
        Some(())
    }

    /// The last region's two ranges of widths, if its frame gives away too much. A range without a
    /// grid below the limit is left out.
    pub fn split_frame(&mut self, region: &Region, limit: &mut Limit) -> Option<Vec<Region>> {
        let tolerance = self.surplus.unwrap_or(0.0) * tuning::SLACK_BY_SURPLUS;
        let is_slack = |frame: &Frame| frame.slack > tolerance.max(tuning::LEAST_SLACK);
        let whole = region.frame.filter(is_slack)?;
        let halves = [
            [whole.waist + 1, whole.most[0]],
            [whole.narrowest, whole.waist],
        ];
        let frames = halves.map(|widths| self.frame(region, widths, limit));
        let framed = |frame| Region {
            frame: Some(frame),
            ..region.clone()
        };
        Some(frames.into_iter().flatten().map(framed).collect())
    }

    /// For each line of the last region, how far the sizes lie apart that it chose among.
    pub fn spreads(&self) -> Option<[Vec<Nm>; 2]> {
        self.surplus?;
        Some([0, 1].map(|axis| {
            let mut of_lines = Vec::new();
            for (band, spread) in self.market.bands.0[axis]
                .iter()
                .zip(&self.market.spreads[axis])
            {
                of_lines.resize(band.lines.end, (spread * self.stock.unit_length) as Nm);
            }
            of_lines
        }))
    }

    /// For those grids of the region whose width lies in a range.
    fn frame(&mut self, region: &Region, widths: [Nm; 2], limit: &mut Limit) -> Option<Frame> {
        let problem = self.problem;
        let least = problem.extent(&region.low);
        let [narrowest, lowest] = least.length;
        let [widest, tallest] = problem.extent(&region.high).length;
        let admits = |length| {
            self.work += work::ASKING_FOR_A_SIZE;
            limit.admits(problem.score(Extent { length, ..least }, problem.total))
        };
        Frame::find(
            [narrowest.max(widths[0]), lowest],
            [widest.min(widths[1]), tallest],
            admits,
        )
    }

    fn demands(&self, region: &Region, frame: Frame, limit: &mut Limit) -> Demands {
        let mut least = self.problem.extent(&region.low);
        least.length[0] = least.length[0].max(frame.narrowest);
        Demands {
            most: frame
                .most
                .map(|length| length as f64 / self.stock.unit_length),
            funds: frame.funds,
            need: self
                .stock
                .need(|amount| limit.admits(self.problem.score(least, amount))),
        }
    }

    /// Haggles ever more precisely, with a verdict after each stage.
    fn cool(&mut self, cooling: tuning::Cooling, budget: &Budget) {
        let rounds = cooling.stages * tuning::ROUNDS_PER_STAGE;
        let factor = libm::powf(tuning::LEAST_HEAT / cooling.heat, 1.0 / (rounds - 1) as f32);
        let mut heat = cooling.heat;
        let entries = self.stock.orientations[0].len() + self.stock.sizes[0].len();
        for _ in 0..cooling.stages {
            for _ in 0..tuning::ROUNDS_PER_STAGE {
                self.market.haggle(&self.stock, Soft::new(heat));
                heat *= factor;
            }
            self.verdict.reach(&self.stock, &self.market);
            self.work += work::coordinate_descent(entries, self.market.bands.blocks());
            let surplus = self.relative_surplus();
            if surplus < 0.0 || surplus > cooling.hopeless || budget.is_over() {
                break;
            }
        }
    }

    fn relative_surplus(&self) -> f64 {
        let [widest, tallest] = self.market.demands.most;
        self.verdict.surplus / (widest * tallest)
    }
}
