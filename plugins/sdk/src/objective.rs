//! The trait that a plugin written in Rust implements, and the safe types that it uses.

use crate::abi;

/// A cost function for plates, which the solver minimises and proves bounds on.
///
/// The proofs require the cost to be monotone. It must never fall as a grid's width, height,
/// columns or rows grow, and never rise as the number of its dies or their weight grows.
pub trait Objective: Send + Sync + Sized + 'static {
    /// The name by which a job selects the objective. It may hold ASCII letters, digits, `-` and
    /// `_`.
    const NAME: &str;
    /// The plugin's own version, in any form.
    const VERSION: &str;
    /// One line that tells users what the objective asks for.
    const DESCRIPTION: &str;
    /// The parameters that a job can set.
    const PARAMETERS: &[Parameter] = &[];

    /// Configures the objective for one job, or tells the user what is wrong with the values.
    fn new(values: &Values) -> Result<Self, String>;

    /// Returns how a result shows the cost, and whether the solver may leave dies out.
    fn goal(&self) -> Goal;

    /// Returns the cost of a plate, which may be negative. Positive infinity rules the plate out.
    /// NaN, negative infinity or a panic fails the job.
    fn cost(&self, grid: &Grid) -> f64;

    /// Returns the width and height that a plate of the given size is enlarged to. The given size
    /// already includes the streets and a frame's margins.
    ///
    /// The result must be at least as large, and a larger plate must never get a smaller result. By
    /// default nothing is added.
    fn pad(&self, width_nm: i64, height_nm: i64) -> (i64, i64) {
        (width_nm, height_nm)
    }
}

/// The measurements of one plate, which is a reticle or a mask with its grid of dies. A die's
/// *weight* is the number by which the job says what placing it is worth.
///
/// To compute bounds, the solver also asks about combinations of values that no real plate has.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Grid {
    /// The width of the plate's outline, after [`Objective::pad`].
    pub width_nm: i64,
    /// The height of the plate's outline, after [`Objective::pad`].
    pub height_nm: i64,
    /// The number of columns. Without a grid, the most dies that one horizontal line runs through.
    pub columns: u64,
    /// The number of rows. Without a grid, the most dies that one vertical line runs through.
    pub rows: u64,
    /// The number of dies placed.
    pub dies: u64,
    /// The total weight of the dies placed.
    pub weight: f64,
}

impl Grid {
    pub fn width_um(&self) -> f64 {
        self.width_nm as f64 / 1e3
    }

    pub fn height_um(&self) -> f64 {
        self.height_nm as f64 / 1e3
    }

    pub fn area_um2(&self) -> f64 {
        self.width_nm as f64 * self.height_nm as f64 / 1e6
    }

    /// Returns the length of the plate's diagonal.
    pub fn diameter_um(&self) -> f64 {
        // Unlike `hypot`, these operations round alike on every machine.
        let width = self.width_nm as f64;
        let height = self.height_nm as f64;
        (width * width + height * height).sqrt() / 1e3
    }
}

/// The name, unit and sign with which a result shows the cost.
#[derive(Clone, Debug)]
pub struct Goal {
    pub(crate) name: String,
    pub(crate) unit: String,
    pub(crate) flags: u32,
}

impl Goal {
    /// A quantity to minimise. The result shows the cost itself.
    pub fn least(name: &str, unit: &str) -> Self {
        Self {
            name: name.into(),
            unit: unit.into(),
            flags: 0,
        }
    }

    /// A quantity to maximise. The result shows minus the cost.
    pub fn most(name: &str, unit: &str) -> Self {
        Self {
            flags: abi::GAIN,
            ..Self::least(name, unit)
        }
    }

    /// Lets the solver leave dies out where that lowers the cost.
    pub fn choosing_dies(self) -> Self {
        Self {
            flags: self.flags | abi::CHOOSES_DIES,
            ..self
        }
    }
}

/// The declaration of a value that jobs give under `params`. A job must give it unless it has a
/// default.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub(crate) kind: u32,
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    pub(crate) default: Option<&'static str>,
}

impl Parameter {
    /// Declares a parameter that is a finite number.
    pub const fn number(name: &'static str, description: &'static str) -> Self {
        Self {
            kind: abi::NUMBER,
            name,
            description,
            default: None,
        }
    }

    /// Declares a parameter that is a whole number between -2^53 and 2^53.
    pub const fn integer(name: &'static str, description: &'static str) -> Self {
        Self {
            kind: abi::INTEGER,
            ..Self::number(name, description)
        }
    }

    /// Declares a parameter that is true or false.
    pub const fn boolean(name: &'static str, description: &'static str) -> Self {
        Self {
            kind: abi::BOOLEAN,
            ..Self::number(name, description)
        }
    }

    /// Declares a parameter that is any text.
    pub const fn text(name: &'static str, description: &'static str) -> Self {
        Self {
            kind: abi::TEXT,
            ..Self::number(name, description)
        }
    }

    /// Sets the default, written as a user would type it.
    pub const fn or(self, default: &'static str) -> Self {
        Self {
            default: Some(default),
            ..self
        }
    }
}

/// The values of an objective's parameters, already checked against their types. Asking for a
/// parameter that was not declared panics.
#[derive(Debug)]
pub struct Values(pub(crate) Vec<(&'static str, f64, String)>);

impl Values {
    pub fn number(&self, name: &str) -> f64 {
        self.find(name).1
    }

    pub fn integer(&self, name: &str) -> i64 {
        self.number(name) as i64
    }

    pub fn boolean(&self, name: &str) -> bool {
        self.number(name) != 0.0
    }

    pub fn text(&self, name: &str) -> &str {
        &self.find(name).2
    }

    fn find(&self, name: &str) -> &(&'static str, f64, String) {
        self.0
            .iter()
            .find(|value| value.0 == name)
            .unwrap_or_else(|| panic!("no parameter `{name}` is declared"))
    }
}
