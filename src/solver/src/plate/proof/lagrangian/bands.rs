//! Lines with like ranges share their tolls. They form a *band*, and two bands cross in a *block*
//! of cells.

use crate::common::Problem;
use crate::plate::proof::region::Region;
use crate::tuning::lagrangian as tuning;
use dicegrid_model::Nm;
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Band {
    pub lines: Range<usize>,
    /// They include those of each line.
    pub ranks: Range<usize>,
}

impl Band {
    pub fn count(&self) -> f64 {
        self.lines.len() as f64
    }

    fn joined(&self, next: &Self) -> Self {
        Self {
            lines: self.lines.start..next.lines.end,
            ranks: next.ranks.start..self.ranks.end,
        }
    }
}

/// Those of the columns and of the rows, the largest first.
#[derive(Clone, Debug, Default)]
pub struct Bands(pub [Vec<Band>; 2]);

impl Bands {
    pub fn of(problem: &Problem, region: &Region) -> Self {
        Self([0, 1].map(|axis| bands_along(axis, problem, region)))
    }

    pub fn blocks(&self) -> usize {
        self.0[0].len() * self.0[1].len()
    }

    pub fn lines(&self, axis: usize) -> f64 {
        self.0[axis].iter().map(Band::count).sum()
    }

    pub fn block(&self, [column, row]: [usize; 2]) -> usize {
        column * self.0[1].len() + row
    }

    /// The blocks of one band, each with the number of its cells in one of the band's lines.
    pub fn blocks_of(&self, axis: usize, band: usize) -> impl Iterator<Item = (usize, f64)> {
        self.0[1 - axis]
            .iter()
            .enumerate()
            .map(move |(other, crossing)| {
                let bands = if axis == 0 {
                    [band, other]
                } else {
                    [other, band]
                };
                (self.block(bands), crossing.count())
            })
    }

    /// The index of the band that a line is in.
    pub fn around(&self, axis: usize, line: usize) -> usize {
        self.0[axis].partition_point(|band| band.lines.start <= line) - 1
    }
}

fn bands_along(axis: usize, problem: &Problem, region: &Region) -> Vec<Band> {
    let mut bands: Vec<Band> = Vec::new();
    for (line, (&low, &high)) in region.low[axis].iter().zip(&region.high[axis]).enumerate() {
        let ranks = low as usize..high as usize + 1;
        match bands.last_mut() {
            Some(before) if before.ranks == ranks => before.lines.end += 1,
            _ => bands.push(Band {
                lines: line..line + 1,
                ranks,
            }),
        }
    }
    loop {
        let losses = bands
            .windows(2)
            .map(|pair| loss(&pair[0], &pair[1], &problem.sizes[axis]));
        match losses.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((at, loss)) if loss < tuning::SLIGHT_LOSS || bands.len() > tuning::MOST_BANDS => {
                let next = bands.remove(at + 1);
                bands[at] = bands[at].joined(&next);
            }
            _ => return bands,
        }
    }
}

/// How much wider the lines' ranges get in all if two bands join, as a part of the joint range.
fn loss(band: &Band, next: &Band, sizes: &[Nm]) -> f64 {
    // An absent line has no cells, so it is further from the thinnest than its size says.
    let size = |rank: usize| {
        if rank == 0 {
            -sizes[sizes.len() / 2]
        } else {
            sizes[rank]
        }
    };
    let range = |band: &Band| (size(band.ranks.end - 1) - size(band.ranks.start)) as f64;
    let joint = range(&band.joined(next));
    let widening = |band: &Band| band.count() * (1.0 - range(band) / joint);
    widening(band) + widening(next)
}
