//! The ways of dicing: how the chips of a wafer come apart.

use std::str::FromStr;

/// How the chips of a run are parted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dicing {
    /// The dies lie in the cells of one grid, and all wafers are cut along it.
    #[default]
    Grid,
    /// The dies lie anywhere, and the wafers are sawn by several dicing plans. Each plan wins some
    /// chips, and gives up the dies that its cuts run through.
    Plans,
    /// All wafers are cut along one grid. Some of its cells are *blocks*, which are mounted again and
    /// cut along a grid of their own. No die is given up.
    Blocks,
    /// The dies lie anywhere, and a lane is etched or lasered around each. No saw is used.
    Free,
}

impl Dicing {
    pub const ALL: [Self; 4] = [Self::Grid, Self::Plans, Self::Blocks, Self::Free];

    pub fn name(self) -> &'static str {
        match self {
            Self::Grid => "grid",
            Self::Plans => "plans",
            Self::Blocks => "blocks",
            Self::Free => "free",
        }
    }
}

impl FromStr for Dicing {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let is_meant = |dicing: &Self| dicing.name().eq_ignore_ascii_case(text);
        Self::ALL.into_iter().find(is_meant).ok_or_else(|| {
            let [others @ .., last] = Self::ALL.map(|dicing| format!("`{}`", dicing.name()));
            format!(
                "the dicing is {} or {last}, not `{text}`",
                others.join(", ")
            )
        })
    }
}
