//! §3: the family of (α, β, γ)-restricted grids.

/// One axis of a member. For each size class from 0 up, an exponent e: the class has ⌊βᵉ⌋ lines.
pub type Exponents = Vec<i32>;

/// Every exponent below zero means no line, and forces none, so this one stands for all of them.
pub const NO_LINE: i32 = -1;

#[derive(Clone, Copy, Debug)]
pub struct Family {
    pub alpha: f64,
    pub beta: f64,
    pub gamma: f64,
}

impl Family {
    /// The family whose factor in Corollary 1 is `stretch`.
    pub fn within(stretch: f64) -> Self {
        // With γ = 1 the factor is α³ / (α − 1), which is least at α = 1.5.
        const LEAST_WITHOUT_GAMMA: f64 = 6.75;
        if stretch < LEAST_WITHOUT_GAMMA {
            let alpha = libm::cbrt(stretch);
            return Self {
                alpha,
                beta: alpha,
                gamma: 1.0 / (alpha - 1.0),
            };
        }
        // The linear-time variant. This iteration climbs to the largest α with that factor.
        const ITERATIONS: usize = 200;
        let alpha = (0..ITERATIONS).fold(1.5, |alpha, _| libm::cbrt(stretch * (alpha - 1.0)));
        Self {
            alpha,
            beta: alpha,
            gamma: 1.0,
        }
    }

    /// Corollary 1: α²βγ / (αγ − 1).
    pub fn factor(&self) -> f64 {
        self.alpha * self.alpha * self.beta * self.gamma / (self.alpha * self.gamma - 1.0)
    }

    pub fn count(&self, exponent: i32) -> u64 {
        libm::pow(self.beta, exponent.into()) as u64
    }

    /// Observation 2: the least exponent that gives this many lines.
    pub fn exponent(&self, lines: u64) -> i32 {
        let below = (libm::log(lines.max(1) as f64) / libm::log(self.beta)) as i32 - 1;
        (below.max(NO_LINE)..)
            .find(|&exponent| self.count(exponent) >= lines)
            .unwrap_or(NO_LINE)
    }

    /// γ-monotony: the least exponent that a class may have, if the one `distance` above it has
    /// `exponent`.
    pub fn forced(&self, exponent: i32, distance: usize) -> i32 {
        let fall = (libm::log(self.gamma) / libm::log(self.beta)).ceil() as i64;
        (i64::from(exponent) - fall * distance as i64).max(NO_LINE.into()) as i32
    }

    /// Observations 2 and 3: the least member that has at least these lines in each class.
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
