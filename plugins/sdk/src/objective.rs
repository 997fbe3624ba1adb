//! The safe side of the ABI.

use crate::abi;

/// A cost for plates, which the solver minimises and proves bounds on.
///
/// Proofs rest on monotony: the cost never falls as a grid's width, height, columns or rows grow,
/// and never rises as its dies or their weight grow.
pub trait Objective: Send + Sync + Sized + 'static {
    /// What jobs call it: letters, digits, `-` and `_`.
    const NAME: &str;
    const VERSION: &str;
    const DESCRIPTION: &str;
    const PARAMETERS: &[Parameter] = &[];

    /// Configures the objective for one job, or tells the user what is wrong with the values.
    fn new(values: &Values) -> Result<Self, String>;

    fn goal(&self) -> Goal;

    /// May be negative. Infinity rules the grid out. A NaN or a panic fails the job.
    fn cost(&self, grid: &Grid) -> f64;

    /// The outline that a grid of this size gets. A larger grid must never get a smaller outline.
    fn pad(&self, width_nm: i64, height_nm: i64) -> (i64, i64) {
        (width_nm, height_nm)
    }
}

/// One plate. To compute bounds, the solver also asks about mixtures of figures that no real plate
/// has.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Grid {
    /// Padded already, as is the height.
    pub width_nm: i64,
    pub height_nm: i64,
    pub columns: u64,
    pub rows: u64,
    /// The dies placed.
    pub dies: u64,
    /// Their total weight.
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

    pub fn diameter_um(&self) -> f64 {
        // Unlike `hypot`, these operations round alike on every machine.
        let width = self.width_nm as f64;
        let height = self.height_nm as f64;
        (width * width + height * height).sqrt() / 1e3
    }
}

/// How the cost appears in a result.
#[derive(Clone, Debug)]
pub struct Goal {
    pub(crate) name: String,
    pub(crate) unit: String,
    pub(crate) flags: u32,
}

impl Goal {
    /// Shown as the cost itself.
    pub fn least(name: &str, unit: &str) -> Self {
        Self {
            name: name.into(),
            unit: unit.into(),
            flags: 0,
        }
    }

    /// Shown as minus the cost.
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

/// A value that jobs give under `params`. It must be given unless it has a default.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub(crate) kind: u32,
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    pub(crate) default: Option<&'static str>,
}

impl Parameter {
    pub const fn number(name: &'static str, description: &'static str) -> Self {
        Self {
            kind: abi::NUMBER,
            name,
            description,
            default: None,
        }
    }

    pub const fn integer(name: &'static str, description: &'static str) -> Self {
        Self {
            kind: abi::INTEGER,
            ..Self::number(name, description)
        }
    }

    pub const fn boolean(name: &'static str, description: &'static str) -> Self {
        Self {
            kind: abi::BOOLEAN,
            ..Self::number(name, description)
        }
    }

    pub const fn text(name: &'static str, description: &'static str) -> Self {
        Self {
            kind: abi::TEXT,
            ..Self::number(name, description)
        }
    }

    /// The default, as a user would type it.
    pub const fn or(self, default: &'static str) -> Self {
        Self {
            default: Some(default),
            ..self
        }
    }
}

/// The values of an objective's parameters, checked against their types. Asking for an undeclared
/// one panics.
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
