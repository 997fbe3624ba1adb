use crate::{assert_refused, read, sizes};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};

fn table<'a>(workbook: &'a mut Workbook, name: &str) -> &'a mut Worksheet {
    let sheet = workbook.add_worksheet().set_name(name).unwrap();
    sheet.write(0, 1, "Sign-up").unwrap().write_row(2, 1, ["Project", "Width (mm)", "Height (mm)", "Qty"]).unwrap();
    sheet.write(3, 1, 42).unwrap().write_row(3, 2, [1.414, 0.1 + 0.2, 3.0]).unwrap();
    sheet.write_row(4, 1, ["text", "2,5", "770 um"]).unwrap()
}

#[test]
fn numbers_and_texts_are_read_alike() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Read me").unwrap();
    table(&mut workbook, "Dies");
    let (draft, _) = read("list.xlsx", workbook.save_to_buffer().unwrap(), &[]).unwrap();
    assert_eq!(sizes(&draft), [("42", 1_414_000, 300_000, 3), ("text", 2_500_000, 770_000, 1)]);
}

#[test]
fn two_tables_are_a_question() {
    let mut workbook = Workbook::new();
    table(&mut workbook, "May");
    table(&mut workbook, "June").write(3, 4, 9).unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    assert_refused("list.xlsx", &bytes, &["`May`, `June`", "--sheet"]);
    assert_eq!(read("list.xlsx", &bytes, &[("sheet", "June")]).unwrap().0.dies[0].count, 9);
}

#[test]
fn a_size_that_became_a_date_is_refused() {
    let mut workbook = Workbook::new();
    let (date, format) = (ExcelDateTime::from_ymd(2026, 4, 2).unwrap(), Format::new().set_num_format("dd.mmm"));
    table(&mut workbook, "Dies").write_with_format(3, 2, &date, &format).unwrap();
    assert_refused("list.xlsx", workbook.save_to_buffer().unwrap(), &["sheet `Dies`, row 4", "a date"]);
}

#[test]
fn a_unit_in_the_number_format_counts() {
    let mut workbook = Workbook::new();
    table(&mut workbook, "Dies").write_with_format(3, 2, 100, &Format::new().set_num_format("0.0\" mil\"")).unwrap();
    let (draft, _) = read("list.xlsx", workbook.save_to_buffer().unwrap(), &[]).unwrap();
    assert_eq!(sizes(&draft)[0], ("42", 2_540_000, 300_000, 3));
}

#[test]
fn struck_rows_and_merged_cells_are_questions() {
    let mut workbook = Workbook::new();
    let sheet = table(&mut workbook, "Dies").merge_range(3, 4, 4, 4, "4", &Format::new()).unwrap();
    sheet.write_row_with_format(5, 1, ["gone", "1", "1"], &Format::new().set_font_strikethrough()).unwrap();
    let causes = ["row 5: in the column `Qty`, the cell is merged", "row 6: the row is struck through"];
    assert_refused("list.xlsx", workbook.save_to_buffer().unwrap(), &causes);
}
