//! Tests of workbooks: the choice of sheet, and formatting that changes what a cell means.

use crate::{assert_refused, read, sizes};
use rust_xlsxwriter::{
    ConditionalFormatFormula, ExcelDateTime, Format, FormatScript, Workbook, Worksheet,
};

/// Adds a sheet with a title row, a header and two dies.
fn table<'a>(workbook: &'a mut Workbook, name: &str) -> &'a mut Worksheet {
    let sheet = workbook.add_worksheet().set_name(name).unwrap();
    sheet
        .write(0, 1, "Sign-up")
        .unwrap()
        .write_row(2, 1, ["Project", "Width (mm)", "Height (mm)", "Qty"])
        .unwrap();
    sheet
        .write(3, 1, 42)
        .unwrap()
        .write_row(3, 2, [1.414, 0.1 + 0.2, 3.0])
        .unwrap();
    sheet.write_row(4, 1, ["text", "2,5", "770 um"]).unwrap()
}

#[test]
fn numbers_and_texts_are_read_alike() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Read me").unwrap();
    table(&mut workbook, "Dies");
    let (draft, _) = read("list.xlsx", workbook.save_to_buffer().unwrap(), &[]).unwrap();
    assert_eq!(
        sizes(&draft),
        [
            ("42", 1_414_000, 300_000, 3),
            ("text", 2_500_000, 770_000, 1)
        ]
    );
}

#[test]
fn two_tables_are_a_question() {
    let mut workbook = Workbook::new();
    table(&mut workbook, "May");
    table(&mut workbook, "June").write(3, 4, 9).unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    assert_refused("list.xlsx", &bytes, &["`May`, `June`", "--sheet"]);
    assert_eq!(
        read("list.xlsx", &bytes, &[("sheet", "June")])
            .unwrap()
            .0
            .dies[0]
            .count,
        9
    );
}

#[test]
fn a_size_that_became_a_date_is_refused() {
    let mut workbook = Workbook::new();
    let date = ExcelDateTime::from_ymd(2026, 4, 2).unwrap();
    let format = Format::new().set_num_format("dd.mmm");
    table(&mut workbook, "Dies")
        .write_with_format(3, 2, &date, &format)
        .unwrap();
    assert_refused(
        "list.xlsx",
        workbook.save_to_buffer().unwrap(),
        &["sheet `Dies`, row 4", "a date"],
    );
}

#[test]
fn struck_rows_and_merged_cells_are_questions() {
    let mut workbook = Workbook::new();
    let sheet = table(&mut workbook, "Dies")
        .merge_range(3, 4, 4, 4, "4", &Format::new())
        .unwrap();
    sheet
        .write_row_with_format(
            5,
            1,
            ["gone", "1", "1"],
            &Format::new().set_font_strikethrough(),
        )
        .unwrap();
    let causes = [
        "row 5: in the column `Qty`, the cell is merged",
        "row 6: the row is struck through",
    ];
    assert_refused("list.xlsx", workbook.save_to_buffer().unwrap(), &causes);
}

/// Returns a workbook that holds the sheet of [`table`] with a change applied.
fn changed(change: impl FnOnce(&mut Worksheet) -> &mut Worksheet) -> Vec<u8> {
    let mut workbook = Workbook::new();
    change(table(&mut workbook, "Dies"));
    workbook.save_to_buffer().unwrap()
}

#[test]
fn struck_or_raised_parts_of_a_text_are_questions() {
    let plain = Format::new();
    let struck = Format::new().set_font_strikethrough();
    let raised = Format::new().set_font_script(FormatScript::Superscript);
    let cases = [
        (
            3,
            4,
            [(&struck, "2"), (&plain, "3")],
            "row 4: the row is struck through in the column `Qty`",
        ),
        (
            4,
            1,
            [(&struck, "old"), (&struck, " name")],
            "row 5: the row is struck through in the column `Project`",
        ),
        (
            3,
            4,
            [(&plain, "2"), (&raised, "1")],
            "row 4: in the column `Qty`, a digit is raised",
        ),
        (
            2,
            2,
            [(&plain, "Width "), (&struck, "(mm)")],
            "row 3: `Width (mm)` is struck through",
        ),
    ];
    for (row, column, runs, cause) in cases {
        assert_refused(
            "list.xlsx",
            changed(|sheet| sheet.write_rich_string(row, column, &runs).unwrap()),
            &[cause],
        );
        // Written this way, the text stands in its cell and not among the shared ones.
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet_with_constant_memory().unwrap();
        for (line, cells) in [
            (2, ["Project", "Width (mm)", "Height (mm)", "Qty"]),
            (3, ["a", "1", "1", "1"]),
            (4, ["b", "1", "1", "1"]),
        ] {
            sheet.write_row(line, 1, cells).unwrap();
            if line == row {
                sheet.write_rich_string(row, column, &runs).unwrap();
            }
        }
        assert_refused("list.xlsx", workbook.save_to_buffer().unwrap(), &[cause]);
    }
    let note = changed(|sheet| {
        sheet
            .write_rich_string(3, 7, &[(&struck, "late"), (&plain, " paid")])
            .unwrap()
    });
    assert_eq!(read("list.xlsx", note, &[]).unwrap().0.dies.len(), 2);
}

#[test]
fn what_a_merged_cell_covers_is_a_question() {
    let covered = changed(|sheet| {
        sheet
            .merge_range(4, 3, 4, 4, "2", &Format::new())
            .unwrap()
            .write(4, 4, 7)
            .unwrap()
    });
    assert_refused(
        "list.xlsx",
        covered,
        &["row 5: in the column `Qty`, a merged cell hides"],
    );
    let units = changed(|sheet| {
        sheet
            .write(2, 5, "Unit")
            .unwrap()
            .merge_range(3, 5, 4, 5, "mm", &Format::new())
            .unwrap()
    });
    assert_refused(
        "list.xlsx",
        units,
        &["row 5: in the column `Unit`, the cell is merged"],
    );
}

#[test]
fn hidden_rows_and_columns_count_with_a_warning() {
    let hidden = changed(|sheet| {
        sheet
            .set_row_hidden(4)
            .unwrap()
            .set_column_hidden(4)
            .unwrap()
    });
    let (draft, warnings) = read("list.xlsx", hidden, &[]).unwrap();
    assert_eq!(draft.copies(), 4);
    assert!(
        warnings.contains("hidden rows count like the others: 5;"),
        "{warnings}"
    );
    assert!(
        warnings.contains("hidden columns count like the others: `Qty`"),
        "{warnings}"
    );
    let unused = changed(|sheet| {
        sheet
            .set_row_hidden(9)
            .unwrap()
            .set_column_hidden(0)
            .unwrap()
    });
    assert!(!read("list.xlsx", unused, &[]).unwrap().1.contains("hidden"));
}

#[test]
fn a_hidden_sheet_is_never_used_or_passed_over_without_a_word() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Read me").unwrap();
    table(&mut workbook, "R&D <old>")
        .set_very_hidden(true)
        .write(3, 4, 9)
        .unwrap();
    let count_and_warnings = |workbook: &mut Workbook| {
        let (draft, warnings) = read("list.xlsx", workbook.save_to_buffer().unwrap(), &[]).unwrap();
        (draft.dies[0].count, warnings)
    };
    let (count, warnings) = count_and_warnings(&mut workbook);
    assert!(
        count == 9 && warnings.contains("the sheet `R&D <old>`, which is hidden"),
        "{warnings}"
    );
    table(&mut workbook, "New");
    let (count, warnings) = count_and_warnings(&mut workbook);
    assert!(
        count == 3 && warnings.contains("are left out: `R&D <old>`"),
        "{warnings}"
    );
}

#[test]
fn conditional_formats_that_change_the_meaning_are_named() {
    let with_rule = |format: Format| {
        let rule = ConditionalFormatFormula::new()
            .set_rule("=$E4>2")
            .set_format(format);
        changed(|sheet| sheet.add_conditional_format(3, 1, 40, 2, &rule).unwrap())
    };
    let warnings = |format: Format| read("list.xlsx", with_rule(format), &[]).unwrap().1;
    assert!(
        warnings(Format::new().set_font_strikethrough())
            .contains("may strike cells under `Project`, `Width (mm)`;")
    );
    assert!(!warnings(Format::new().set_bold().set_num_format("0.00")).contains("conditional"));
    let in_mil = with_rule(Format::new().set_num_format("0\" mil\""));
    assert_refused(
        "list.xlsx",
        in_mil,
        &["numbers under `Width (mm)` in another unit"],
    );
}
