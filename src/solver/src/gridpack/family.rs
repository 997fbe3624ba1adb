//! The family of (α, β, γ)-restricted grids (§3 of the paper): the rounded grids that GridPack
//! searches.
//!
//! A line of *class* i has the size αⁱ. A grid is a *member* of the family if, on each axis:
//!
//! - the number of lines in each class is ⌊βᵉ⌋, for a whole *exponent* e;
//! - βᵉ of each class is at least 1/γ of that of the next larger class. Lines that a class has only
//!   for this reason are *forced*.
//!
//! A member *includes* a grid if each of the grid's lines has its own line in the member that is at
//! least as large. It then holds all that the grid holds. Every grid is included in a member with
//!
//! ```text
//! the member's length  ≤  α · β · αγ / (αγ − 1) · the grid's length       (Corollary 1)
//! ```
//!
//! on each axis. Rounding the sizes up costs the factor α, and rounding the numbers up costs β. The
//! forced lines add the geometric series 1 + 1/(αγ) + 1/(αγ)² + … = αγ / (αγ − 1).

/// One axis of a member. For each size class from 0 up, an exponent e: the class has ⌊βᵉ⌋ lines.
pub type Exponents = Vec<i32>;

/// The exponent of a class without lines. It stands for all negative exponents, since those give no
/// line and force none.
pub const NO_LINE: i32 = -1;

/// The three parameters that define a family.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    /// α, the ratio between the sizes of one class and the next.
    pub alpha: f64,
    /// β, the ratio between one allowed number of lines and the next.
    pub beta: f64,
    /// γ, the greatest factor by which the number of lines may fall from a class to the next
    /// smaller.
    pub gamma: f64,
}

impl Family {
    /// Returns a family whose `factor` is `stretch`, with β = α.
    pub fn within(stretch: f64) -> Self {
        // With γ = 1 the factor is α³ / (α − 1), which is least at α = 1.5. A smaller stretch needs
        // a greater γ, and γ = 1 / (α − 1) makes the factor α³.
        const LEAST_WITHOUT_GAMMA: f64 = 6.75;
        const ITERATIONS: usize = 200;
        let (alpha, gamma) = if stretch < LEAST_WITHOUT_GAMMA {
            let alpha = libm::cbrt(stretch);
            (alpha, 1.0 / (alpha - 1.0))
        } else {
            // γ = 1 makes the time linear. A fixed-point iteration climbs to the largest α with
            // α³ / (α − 1) = stretch.
            let alpha = (0..ITERATIONS).fold(1.5, |alpha, _| libm::cbrt(stretch * (alpha - 1.0)));
            (alpha, 1.0)
        };
        let beta = alpha;
        Self { alpha, beta, gamma }
    }

    /// Returns α²βγ / (αγ − 1), the most by which the least member that includes a grid is longer.
    pub fn factor(&self) -> f64 {
        self.alpha * self.alpha * self.beta * self.gamma / (self.alpha * self.gamma - 1.0)
    }

    /// Returns ⌊βᵉ⌋, the number of lines for the exponent e.
    pub fn count(&self, exponent: i32) -> u64 {
        libm::pow(self.beta, exponent.into()) as u64
    }

    /// Returns the least exponent that gives at least this many lines (Observation 2).
    pub fn exponent(&self, lines: u64) -> i32 {
        let below = (libm::log(lines.max(1) as f64) / libm::log(self.beta)) as i32 - 1;
        let is_enough = |&exponent: &i32| self.count(exponent) >= lines;
        (below.max(NO_LINE)..).find(is_enough).unwrap_or(NO_LINE)
    }

    /// Returns the least exponent that a class may have, if the class `distance` above it has
    /// `exponent`. The paper calls this rule γ-monotony.
    pub fn forced(&self, exponent: i32, distance: usize) -> i32 {
        let fall = (libm::log(self.gamma) / libm::log(self.beta)).ceil() as i64;
        (i64::from(exponent) - fall * distance as i64).max(NO_LINE.into()) as i32
    }

    /// Returns one axis of the least member that has at least `lines[i]` lines in each class i
    /// (Observations 2 and 3).
    pub fn include(&self, lines: &[u64]) -> Exponents {
        let mut above = NO_LINE;
        let mut exponents: Exponents = lines.iter().map(|&lines| self.exponent(lines)).collect();
        for exponent in exponents.iter_mut().rev() {
            above = self.forced(above, 1).max(*exponent);
            *exponent = above;
        }
        exponents
    }
}
