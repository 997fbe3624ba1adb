//! Describes a goal in words.

use dicegrid_model::{Goal, grouped};

const UM2_IN_MM2: f64 = 1e6;

/// Words a goal's value, and whether it is proven optimal or how far it lies from its bound.
pub fn describe_goal(goal: &Goal) -> String {
    let [value, bound] = value_and_bound(goal);
    // Rounded up, so that a gap never looks like none.
    match (1e4 * goal.gap()).ceil() / 100.0 {
        _ if goal.is_proven() => format!("{value}, proven optimal"),
        _ if !goal.has_bound() => format!("{value}, the best that was found"),
        gap if gap.is_finite() => format!("{value}, within {gap}% of the bound {bound}"),
        _ => format!("{value}, with a bound of {bound}"),
    }
}

/// Words a goal's value alone.
pub fn value_of(goal: &Goal) -> String {
    let [value, _] = value_and_bound(goal);
    value
}

/// Words the objective's cost of the plate, in a job whose goal is the wafers.
pub fn about_plate_cost(cost: &Goal) -> String {
    format!(
        "{} {}, the cost of the plate alone",
        cost.name,
        value_of(cost)
    )
}

/// Formats a goal's value and its bound in the same unit.
fn value_and_bound(goal: &Goal) -> [String; 2] {
    let (divisor, unit) = match goal.unit.as_str() {
        "um2" if goal.value.abs() >= 0.1 * UM2_IN_MM2 => (UM2_IN_MM2, "mm²"),
        "um2" => (1.0, "µm²"),
        "um" => (1.0, "µm"),
        unit => (1.0, unit),
    };
    [goal.value, goal.bound].map(|number| {
        let shown = format!("{} {unit}", digits(number / divisor));
        shown.trim_end().to_owned()
    })
}

/// Formats a number with up to three decimals, or with an exponent if it is below 0.1.
fn digits(number: f64) -> String {
    if number != 0.0 && number.abs() < 0.1 {
        return format!("{number:.3e}");
    }
    let fixed = format!("{number:.3}");
    grouped(fixed.trim_end_matches('0').trim_end_matches('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_are_in_square_millimetres_unless_tiny() {
        let shown = |unit: &str, value, bound| {
            describe_goal(&Goal {
                name: String::new(),
                unit: unit.into(),
                value,
                bound,
                is_packing_cost: false,
            })
        };
        assert_eq!(
            shown("um2", 1_234_567_890.0, 1.2e9),
            "1,234.568 mm², within 2.89% of the bound 1,200 mm²"
        );
        assert_eq!(shown("um2", 6_400.0, 6_400.0), "6,400 µm², proven optimal");
        assert_eq!(shown("drums", 2.0, 0.0), "2 drums, with a bound of 0 drums");
        assert_eq!(
            shown("drums", 2.0, Goal::NO_BOUND),
            "2 drums, the best that was found"
        );
    }
}
