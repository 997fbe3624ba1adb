//! Verifies that a mask has the unit, the top cell and the layers that its job asks for.

use dicegrid_layout::{Design, Library, Unit};
use dicegrid_model::MaskRules;

/// Lists the mask's faults. `design` is that of the mask's top cell.
pub fn faults(rules: &MaskRules, mask: &Library, design: &Design) -> Vec<String> {
    let mut faults = Vec::new();
    if let Some(asked) = Unit::asked_for(rules).filter(|&asked| asked != mask.unit) {
        let [found, asked] = [mask.unit, asked].map(Unit::nanometres);
        faults.push(format!(
            "its unit is {found} nm, but the job's `database_unit` is {asked} nm"
        ));
    }
    if let Some(asked) = rules.top_cell.as_ref().filter(|&it| *it != design.cell) {
        let found = &design.cell;
        faults.push(format!(
            "its top cell is `{found}`, but the job's `top_cell` is `{asked}`"
        ));
    }
    for (&layer, cell) in &design.layers {
        let is_own = rules
            .layers
            .drawn()
            .chain(rules.added_layers())
            .any(|(_, own)| own == layer);
        if !is_own && rules.layer_rules.rule_out(layer) {
            faults.push(format!(
                "the cell `{cell}` draws on layer {layer}, which the job maps away or drops"
            ));
        }
    }
    faults
}
