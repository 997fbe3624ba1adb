//! Describes the goals of a packing in words: what was reached, and how much a better packing could gain.

use crate::Topic;
use dicegrid_model::{Goal, counted, grouped};

const UM2_IN_MM2: f64 = 1e6;
/// The relative error of a quotient that is passed over where it is rounded to a whole number.
const NOISE: f64 = 1e-9;

/// Words each goal as a topic.
pub fn describe_goals(goals: &[Goal]) -> Vec<Topic> {
    let has_wafers = goals.iter().any(|goal| is_own(goal, "wafers"));
    let topic = |goal: &Goal| {
        if has_wafers && is_own(goal, "load") {
            Topic::new(LAST_WAFER, [about_last_wafer(goal.value)])
        } else if has_wafers && is_own(goal, "plans") && !goal.is_proven() {
            // The only bound on the plans is 1, which tells nothing.
            Topic::new(
                &goal.name,
                [format!("{}, the fewest that were found", value_of(goal))],
            )
        } else {
            Topic::new(&goal.name, [describe_goal(goal)])
        }
    };
    goals.iter().map(topic).collect()
}

/// The label of the goal `load`, which users see as how full the last wafer is.
pub const LAST_WAFER: &str = "last wafer";

/// Whether a goal is dicegrid's own of this name, and not an objective's.
fn is_own(goal: &Goal, name: &str) -> bool {
    goal.name == name && goal.unit.is_empty() && !goal.is_packing_cost
}

/// Says how much of the last wafer the orders need. `load` is the number of wafers as a fraction.
fn about_last_wafer(load: f64) -> String {
    if load <= 0.0 {
        return "none of it is needed for the orders".into();
    }
    let part = load - (load.ceil() - 1.0);
    let percent = (100.0 * part - NOISE).ceil().max(1.0);
    let mut words = format!("{percent}% of it is needed for the orders");
    let times = (1.0 / load + NOISE).floor() as u64;
    if times >= 2 {
        words += &format!("; it gives every order {} times over", grouped(times));
    }
    words
}

/// Words a goal's value, and either that it is proven optimal or how much a better packing could gain.
fn describe_goal(goal: &Goal) -> String {
    let value = value_of(goal);
    if goal.is_proven() {
        return format!("{value}, proven optimal");
    }
    if !goal.has_bound() {
        return format!("{value}, the best that was found");
    }
    let verb = if goal.bound < goal.value {
        "saves"
    } else {
        "gains"
    };
    format!(
        "{value}; a better packing, if there is one, {verb} at most {}",
        possible_gain(goal)
    )
}

/// Words the distance from a goal's value to its bound. It is rounded up, so that "at most" stays true.
fn possible_gain(goal: &Goal) -> String {
    let gain = (goal.value - goal.bound).abs();
    for noun in ["wafer", "plate"] {
        if is_own(goal, &format!("{noun}s")) && gain.fract() == 0.0 {
            return counted(gain as u64, noun);
        }
    }
    let amount = in_unit_of(goal, gain, |it| (it - NOISE).ceil());
    match (1e3 * gain / goal.value - NOISE).ceil() / 10.0 {
        percent if 0.0 < percent && percent < 100.0 => format!("{amount}, or {percent}%"),
        _ => amount,
    }
}

/// Words a goal's value alone.
pub fn value_of(goal: &Goal) -> String {
    in_unit_of(goal, goal.value, f64::round)
}

/// Words the objective's cost of the plate, in a job whose goal is the wafers.
pub fn about_plate_cost(cost: &Goal) -> String {
    format!(
        "{} {}, the cost of the plate alone",
        cost.name,
        value_of(cost)
    )
}

/// Formats a number in the unit in which a goal is shown. `round` rounds its last digit.
fn in_unit_of(goal: &Goal, number: f64, round: fn(f64) -> f64) -> String {
    let (divisor, unit) = match goal.unit.as_str() {
        "um2" if goal.value.abs() >= 0.1 * UM2_IN_MM2 => (UM2_IN_MM2, "mm²"),
        "um2" => (1.0, "µm²"),
        "um" => (1.0, "µm"),
        unit => (1.0, unit),
    };
    let shown = format!("{} {unit}", digits(number / divisor, round));
    shown.trim_end().to_owned()
}

/// Formats a number with up to three decimals, or with three significant digits if it is below 0.1.
fn digits(number: f64, round: fn(f64) -> f64) -> String {
    let leading_zeros =
        (1..300).take_while(|&zeros| number != 0.0 && number.abs() < 0.1f64.powi(zeros));
    let decimals = 3 + leading_zeros.count();
    let scale = 10f64.powi(decimals as i32);
    let rounded = Some(round(number * scale) / scale).filter(|it| it.is_finite());
    let fixed = format!("{:.decimals$}", rounded.unwrap_or(number));
    grouped(fixed.trim_end_matches('0').trim_end_matches('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(goals: &[Goal]) -> Vec<String> {
        let topics = describe_goals(goals).into_iter();
        topics
            .map(|topic| topic.to_string().trim_end().into())
            .collect()
    }

    #[test]
    fn a_goal_says_what_a_better_packing_could_gain() {
        let better = "; a better packing, if there is one,";
        for (unit, value, bound, words) in [
            (
                "um2",
                1_234_567_890.0,
                1.2e9,
                format!("1,234.568 mm²{better} saves at most 34.568 mm², or 2.8%"),
            ),
            ("um2", 6_400.0, 6_400.0, "6,400 µm², proven optimal".into()),
            (
                "drums",
                2.0,
                0.0,
                format!("2 drums{better} saves at most 2 drums"),
            ),
            ("", 40.0, 42.0, format!("40{better} gains at most 2, or 5%")),
            (
                "",
                0.01508,
                Goal::NO_BOUND,
                "0.0151, the best that was found".into(),
            ),
            (
                "",
                9.0,
                8.999_998_999,
                format!("9{better} saves at most 0.00000101, or 0.1%"),
            ),
        ] {
            let goal = Goal {
                name: "goal".into(),
                unit: unit.into(),
                value,
                bound,
                is_packing_cost: false,
            };
            assert_eq!(describe_goal(&goal), words);
        }
    }

    #[test]
    fn the_load_is_told_as_wafers_to_save_and_how_full_the_last_one_is() {
        assert_eq!(
            shown(&Goal::of_load(28.37, 2.99)),
            [
                "wafers     29; a better packing, if there is one, saves at most 26 wafers",
                "last wafer 37% of it is needed for the orders"
            ]
        );
        for (load, words) in [
            (
                0.01508,
                "2% of it is needed for the orders; it gives every order 66 times over",
            ),
            (0.6, "60% of it is needed for the orders"),
            (4.0, "100% of it is needed for the orders"),
            (4.000_001, "1% of it is needed for the orders"),
        ] {
            let lines = shown(&Goal::of_load(load, load));
            assert_eq!(lines[1], format!("last wafer {words}"));
        }
    }
}
