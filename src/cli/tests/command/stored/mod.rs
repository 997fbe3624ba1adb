//! What users have stored must open for good. The files here were written by a release and are never edited.

use crate::support::Desk;

#[test]
fn a_result_of_format_1_opens_whole() {
    let (desk, stored) = (Desk::new(), include_str!("format-1.json"));
    desk.write("result.json", stored).run("export result.json --formats svg,yaml,csv");
    desk.run("check .");
    let (mut before, mut after): (serde_json::Value, _) =
        (serde_json::from_str(stored).unwrap(), desk.json("result.json"));
    (before["files"], after["files"]) = Default::default();
    assert_eq!(before, after);
}

#[test]
fn a_later_format_is_refused() {
    Desk::new().write("result.json", "{\"format\": 2}").fails("check .", 2, &["it has format 2"]);
}
