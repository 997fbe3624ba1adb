//! The findings as they may be shown to a layout's owner, or to a third party.

use super::examination::counted;
use super::{file::DROPPED_TOP_CELL, names::NAME_CLASH};
use crate::finding::{Finding, Location};
use crate::layouts::{DesignKey, Layouts};
use dicegrid_model::Layout;

impl Layouts {
    /// Returns the findings of a layout without what they tell of other customers' layouts.
    pub fn findings_for_owner(&self, layout: &Layout) -> Vec<Finding> {
        let for_owner = |finding: &Finding| match &*finding.name {
            // It would tell that someone else has a cell of that name.
            NAME_CLASH => None,
            // The file's other top cells may be someone else's.
            DROPPED_TOP_CELL => Some(Finding {
                message: format!(
                    "{} off the mask",
                    counted(
                        finding.count,
                        "other top cell stays",
                        "other top cells stay"
                    )
                ),
                places: Vec::new(),
                ..finding.clone()
            }),
            _ => Some(finding.clone()),
        };
        let findings = self.findings_of(&DesignKey::of(layout));
        findings.iter().filter_map(for_owner).collect()
    }
}

impl Finding {
    /// Returns the finding without the name of any cell. Its kind, its count and its boxes stay.
    pub fn without_names(&self) -> Self {
        let place = |place: &Location| Location {
            cell: String::new(),
            in_cell: None,
            ..place.clone()
        };
        Self {
            name: self.name.clone(),
            harm: self.harm,
            top_cell: String::new(),
            count: self.count,
            message: format!("found {}", counted(self.count, "time", "times")),
            places: self.places.iter().map(place).collect(),
        }
    }
}
