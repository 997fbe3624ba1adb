//! Property tests of the readers on generated lengths, tables and job files.

use crate::{read, sizes};
use dicegrid_model::limits;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use std::cell::Cell;

fn config() -> Config {
    Config {
        cases: 400,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Writes a length in nanometres exactly, in a unit of `10^digits` nm. A zero is appended, so that
/// the fraction never has three digits and the decimal mark is never ambiguous.
fn written(length: i64, (unit, digits): (&str, u32), mark: char) -> String {
    let scale = 10i64.pow(digits);
    format!(
        "{}{mark}{:0width$}0 {unit}",
        length / scale,
        length % scale,
        width = digits as usize
    )
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn a_table_reads_back_as_it_was_written(
        dies in prop::collection::vec(("[a-z,;\"' µ=|]{0,8}", 1..1_000_000_000i64, 1..1_000_000_000i64, 1..999u64), 1..8),
        separator in prop::sample::select(b",;\t|".to_vec()),
        mark in prop::sample::select(vec!['.', ',']),
        unit in prop::sample::select(vec![("µm", 3), ("um", 3), ("mm", 6), ("cm", 7)]),
    ) {
        let names: Vec<String> = dies.iter().enumerate().map(|(index, die)| format!("n{}{index}", die.0)).collect();
        let mut table = csv::WriterBuilder::new().delimiter(separator).from_writer(Vec::new());
        table.write_record(["Qty", "Height", "Name", "Width"]).unwrap();
        for (name, &(_, width, height, count)) in names.iter().zip(&dies) {
            table.write_record([count.to_string(), written(height, unit, mark), name.clone(), written(width, unit, mark)]).unwrap();
        }
        let (draft, _) = read("list.csv", table.into_inner().unwrap(), &[]).unwrap();
        prop_assert_eq!(sizes(&draft), names.iter().zip(&dies).map(|(name, die)| (name.as_str(), die.1, die.2, die.3)).collect::<Vec<_>>());
    }

    #[test]
    fn no_text_makes_a_reader_panic(cells in "([0-9.,;eEx \n\"µm×−'+-]|total|\\PC){0,40}", yaml in "([-:,\\[\\]{}&*<! \na1]|dies|wafer|plate|width){0,30}") {
        for (name, text) in [("list.csv", format!("name,size,qty\n{cells}")), ("list.csv", format!("w;h\n{cells}")), ("list.csv", cells), ("job.yaml", yaml)] {
            prop_assert!(read(name, text, &[]).map_or_else(|error| !error.is_empty(), |read| !read.0.dies.is_empty()));
        }
    }
}

/// Also requires that every well-formed length within the limits is accepted, and that a fair
/// share of the generated texts is, so that a reader which refuses everything cannot pass.
#[test]
fn a_length_that_is_accepted_is_what_a_float_parser_makes_of_it() {
    let accepted = Cell::new(0);
    let check = |text: String| {
        let nanometres = text.parse::<f64>().map(|micrometres| micrometres * 1e3);
        match read("list.csv", format!("width,height\n{text}um,100.5\n"), &[]) {
            Ok((draft, _)) => {
                accepted.set(accepted.get() + 1);
                let width = sizes(&draft)[0].1 as f64;
                // The float parser refuses points between thousands, as in `1.234.567`.
                let expected = nanometres
                    .unwrap_or_else(|_| text.replace('.', "").parse::<f64>().unwrap() * 1e3);
                prop_assert!(
                    expected - 1e-3 <= width && width <= expected + 1.0,
                    "{width} for {text}"
                );
            }
            Err(error) => {
                let is_valid = nanometres.is_ok_and(|nm| (1.0..=limits::SIDE as f64).contains(&nm));
                prop_assert!(!is_valid, "{text} is refused: {error}");
            }
        }
        Ok(())
    };
    let texts = "[-+]?[0-9.]{1,9}([eE][-+]?[0-9]{1,3})?";
    TestRunner::new(config()).run(&texts, check).unwrap();

    // Most of the texts are negative, too large or malformed, and are rightly refused.
    let (accepted, cases) = (accepted.get(), config().cases);
    assert!(
        accepted >= cases / 10,
        "only {accepted} of {cases} lengths are accepted"
    );
}
