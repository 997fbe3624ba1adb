//! Tests that a workbook's cell means what its number format displays.

use crate::read;
use dicegrid_model::{Die, Size};
use rust_xlsxwriter::{Format, IntoExcelData, Workbook};

const TITLES: [&str; 6] = [
    "Name",
    "Width (mm)",
    "Height (mm)",
    "Qty",
    "Weight",
    "Rotate",
];

/// Reads a table whose one row is all ones, except that the cell under `title` has this value and
/// format code. Returns the die.
fn die(title: &str, value: impl IntoExcelData, code: &str) -> Result<Die<Option<Size>>, String> {
    let mut workbook = Workbook::new();
    let sheet = workbook
        .add_worksheet()
        .write_row(0, 0, TITLES)
        .unwrap()
        .write_row(1, 0, [1; 6])
        .unwrap();
    let column = TITLES
        .iter()
        .position(|other| other.starts_with(title))
        .unwrap();
    sheet
        .write_with_format(1, column as u16, value, &Format::new().set_num_format(code))
        .unwrap();
    read("list.xlsx", workbook.save_to_buffer().unwrap(), &[])
        .map(|(mut draft, _)| draft.dies.remove(0))
}

#[test]
fn a_side_is_in_the_unit_that_its_format_shows() {
    let cases = [
        (20.0, r#"0.0" mil""#, 508_000),
        (20.0, r#"[Blue]0.0" mil""#, 508_000),
        (20.0, r#"[Color10][$-409]General" mils""#, 508_000),
        (120.0, r#"0.0E+00" mil""#, 3_048_000),
        (900.0, r#"0.0,"mm""#, 900_000),
        (940.0, r#"#,##0.0,\ \m\m"#, 940_000),
        (2_500_000.0, r#"0.0,," mm""#, 2_500_000),
        (900.0, "0.0,", 900_000),
        (2_400.0, r#"#,##0" µm"_);[Red]\(#,##0" nm"\)"#, 2_400_000),
        (2_400.0, r#"# ##0 [$µm-40C]"#, 2_400_000),
        (2_400.0, r#"[>=1000]0.0," mm";0" um""#, 2_400_000),
        (900.0, r#"[>=1000]0.0," mm";0" um""#, 900_000),
        (70.0, r#"[<10]0" mm";[<100]0" mil";0" um""#, 1_778_000),
        (700.0, r#"[<10]0" mm";[<100]0" mil";0" um""#, 700_000),
        (0.25, r#"# ?/16\""#, 6_350_000),
        (3.0, r#""cm "0"#, 30_000_000),
        (3.0, r#"0" [cm]""#, 30_000_000),
        (1.414, "0.0", 1_414_000),
        (
            1.5,
            r#"_(* #,##0.00_);_(* \(#,##0.00\);_(* "-"??_);_(@_)"#,
            1_500_000,
        ),
        (1.5, "@", 1_500_000),
    ];
    for (value, code, nanometres) in cases {
        assert_eq!(
            die("Width", value, code).map(|die| die.size.unwrap().width),
            Ok(nanometres),
            "{code}"
        );
    }
    let of_text = |code: &str| die("Width", "20", code).unwrap().size.unwrap().width;
    assert_eq!(
        [r#"@" mil""#, r#"0;0;0;@" mil""#, r#"0" mil""#].map(of_text),
        [508_000, 508_000, 20_000_000]
    );
}

#[test]
fn a_format_that_cannot_be_settled_is_a_question() {
    let cases = [
        ("Width", r#"0" m""#),
        ("Width", r#"0" mm²""#),
        ("Width", r#"0" a;b""#),
        ("Width", r#"0,"k""#),
        ("Width", "0%"),
        ("Width", r#"0"."0" mm""#),
        ("Width", r#""TBD""#),
        ("Width", ";;;"),
        ("Qty", r#"0"k""#),
        ("Qty", "0,"),
        ("Qty", r#"0" wafers""#),
        ("Qty", r##""#"0"##),
        ("Qty", "[$€-407]0"),
        ("Weight", ";;;"),
    ];
    for (title, code) in cases {
        let error = die(title, 24, code).unwrap_err();
        assert!(
            error.contains(&format!("row 2: in the column `{title}")) && error.contains("format"),
            "{error}"
        );
    }
}

#[test]
fn other_columns_take_their_usual_formats() {
    assert_eq!(die("Qty", 12, r#"0" pcs""#).unwrap().count, 12);
    let weights = ["[$$-409]#,##0.00", r#"0,"k€""#, "0%"]
        .map(|code| die("Weight", 5_000, code).unwrap().weight.to_f64());
    assert_eq!(weights, [5_000.0; 3]);
    assert_eq!(die("Name", 42, r#""P-"000"#).unwrap().name, "P-042");
    assert!(!die("Rotate", 1, r#"[=1]"no";"yes""#).unwrap().may_turn);
}
