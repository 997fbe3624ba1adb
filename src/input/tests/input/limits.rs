//! Tests that input over the limits is refused.

use crate::assert_refused;
use std::io::{Cursor, Write};

#[test]
fn a_count_past_the_limit() {
    assert_refused(
        "list.csv",
        "name,w,h,qty\na,100,100,1000000000000\n",
        &["over the limit of 2,000,000 dies"],
    );
    assert_refused(
        "list.csv",
        "name,w,h,qty\na,100,100,1500000\nb,100,100,1500000\n",
        &["3,000,000 dies are over the limit"],
    );
}

#[test]
fn a_yaml_alias_bomb() {
    let levels = (1..12).map(|level| {
        format!(
            "x-{level}: &a{level} [{}]\n",
            format!("*a{},", level - 1).repeat(9)
        )
    });
    assert_refused(
        "job.yaml",
        format!("x-0: &a0 [x]\n{}dies: *a11\n", levels.collect::<String>()),
        &["aliases expanded"],
    );
    assert_refused(
        "job.yaml",
        format!("dies: {}{}", "[".repeat(100), "]".repeat(100)),
        &["nested over the limit"],
    );
}

#[test]
fn an_xlsx_zip_bomb() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive
        .start_file(
            "xl/sharedStrings.xml",
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
    (0..40).for_each(|_| archive.write_all(&[b' '; 1 << 20]).unwrap());
    assert_refused(
        "list.xlsx",
        archive.finish().unwrap().into_inner(),
        &["zip bomb"],
    );
}

/// The workbook has no other part, so no parser can have been at work.
#[test]
fn too_many_rows_are_refused_before_they_are_parsed() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    archive
        .start_file("xl/worksheets/sheet1.xml", stored)
        .unwrap();
    archive
        .write_all(&b"<row ></row>".repeat(2_000_053))
        .unwrap();
    let workbook = archive.finish().unwrap().into_inner();
    assert_refused("list.xlsx", workbook, &["over the limit of 2,000,000 rows"]);
}

#[test]
fn a_database_unit_of_many_digits_does_not_overflow() {
    let unit = "9.999999999999999999999999in";
    let job = format!("database_unit: {unit}\ndies: [{{name: a, width: 900, height: 900}}]\n");
    assert_refused("job.yaml", job, &["between 0.001 nm and 1 µm"]);
}

#[test]
fn a_line_that_is_too_long_is_numbered_as_in_the_file() {
    let table = format!("sep=;\nwidth;height\n900;900\n{}", "9".repeat(2_000_000));
    assert_refused("list.csv", table, &["line 4 is over the limit"]);
}
