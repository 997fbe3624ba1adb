//! The ways of dicing: how the chips of a wafer come apart.

use std::str::FromStr;

/// How the wafers of a run are sawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dicing {
    /// The dies lie in the cells of one grid, and all wafers are cut along it.
    #[default]
    Grid,
    /// The dies lie anywhere, and the wafers are sawn by several dicing plans. Each plan wins some
    /// chips, and gives up the dies that its cuts run through.
    Plans,
}

impl Dicing {
    pub const ALL: [Self; 2] = [Self::Grid, Self::Plans];

    pub fn name(self) -> &'static str {
        match self {
            Self::Grid => "grid",
            Self::Plans => "plans",
        }
    }
}

impl FromStr for Dicing {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let is_meant = |dicing: &Self| dicing.name().eq_ignore_ascii_case(text);
        Self::ALL.into_iter().find(is_meant).ok_or_else(|| {
            let names = Self::ALL.map(|dicing| format!("`{}`", dicing.name()));
            format!("the dicing is {}, not `{text}`", names.join(" or "))
        })
    }
}
