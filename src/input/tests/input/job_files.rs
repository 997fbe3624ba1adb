//! Tests of job files, and of the settings that override them.

use crate::{assert_refused, read, sizes};
use dicegrid_model::{MaxPlates, Size, Street, Wafer};

const DIE: &str = "dies: [{name: a, width: 1mm, height: 1mm}]\n";

#[test]
fn anchors_and_merges_work() {
    let job = "units: mm\ndefaults: &slot {width: 2, height: 1.5, count: 3}\ndies:\n- {<<: *slot, name: no}\n- <<: [{count: 4}, *slot]\n  name: 007\n  height: 12mil\n";
    assert_eq!(
        sizes(&read("job.yaml", job, &[]).unwrap().0),
        [
            ("no", 2_000_000, 1_500_000, 3),
            ("007", 2_000_000, 304_800, 4)
        ]
    );
}

#[test]
fn all_faults_are_reported_with_their_lines() {
    let job = "stret: 60\nplate: [26mm]\nwafer: {diameter: 200mm, egde: 3mm}\nsaw: {kerf: 100um}\ndies:\n- {name: a, widht: 1mm, height: 1mm}\n- name: b\n  width: 1mm\n  width: 2mm\n  height: 0\nseed:\n";
    let causes = [
        ":1: unknown key `stret`; did you mean `street`?",
        ":2: `plate` takes two lengths",
        ":3: unknown key `egde`; did you mean `edge`?",
        ":4: a kerf of 100 µm does not fit the street",
        ":6: unknown key `widht`; did you mean `width`?",
        ":9: duplicate key `width`: it is given in line 8",
        ":7: the height of `b` is zero",
        ":11: `seed` has no value",
    ];
    assert_refused("job.yaml", job, &causes);
    assert_refused("job.yaml", "dies: [\n", &["no valid YAML"]);
    assert_refused(
        "job.yaml",
        format!("{DIE}---\n{DIE}"),
        &["second YAML document"],
    );
    assert_refused("job.yaml", "dies: []\n", &[":1: the list of dies is empty"]);
}

#[test]
fn bare_numbers_in_the_wrong_unit_are_questions() {
    for line in [
        "wafer: 200",
        "plate: [26, 33]",
        "street: 0.08",
        "units: mm\nstreet: 80",
        "wafer: {diameter: 200mm, edge: 3}",
    ] {
        assert_refused(
            "job.yaml",
            format!("{line}\n{DIE}"),
            &["unlikely; write its unit"],
        );
    }
}

#[test]
fn settings_override_the_file() {
    let job = format!(
        "street: 100\nobjective: aspect\nparams: {{max_ratio: 2}}\nwafer: 6in\nblack_boxes: [PAD]\n{DIE}"
    );
    let settings = [
        ("street", "60"),
        ("objective", "area"),
        ("wafer.edge", "5mm"),
        ("plate", "26x33mm"),
        ("max_plates", "any"),
        ("black_boxes", "IO"),
        ("rotate", "no"),
    ];
    let (draft, _) = read("job.yaml", job, &settings).unwrap();
    let rules = draft.rules;
    assert_eq!(
        (
            rules.street,
            rules.params.len(),
            rules.plate,
            rules.max_plates
        ),
        (
            Street::even(60_000),
            0,
            Some(Size::new(26_000_000, 33_000_000)),
            MaxPlates::Any
        )
    );
    assert_eq!(
        rules.wafer,
        Some(Wafer {
            diameter: 150_000_000,
            edge: 5_000_000,
            flat: 57_500_000,
            notch: 0,
            ..Wafer::new(0)
        })
    );
    assert_eq!(
        (rules.mask.black_boxes.join(" "), draft.dies[0].may_turn),
        ("PAD IO".into(), false)
    );
    assert!(
        read("job.yaml", DIE, &[("street", "-5um")])
            .unwrap_err()
            .starts_with("--street: the street is negative")
    );
}

#[test]
fn a_die_with_a_layout_turns_only_when_told() {
    let turns = |job: &str| {
        read("job.yaml", job, &[])
            .unwrap()
            .0
            .dies
            .iter()
            .map(|die| die.may_turn)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        turns("dies: [{gds: a.gds}, {gds: b.gds, rotate: yes}, {width: 1mm, height: 1mm}]"),
        [false, true, true]
    );
    assert_eq!(
        turns("rotate: yes\ndies: [{gds: a.gds}, {gds: b.gds, rotate: no}]"),
        [true, false]
    );
}

#[test]
fn a_dies_faults_do_not_hide_each_other() {
    let job = "dies: [{name: a, width: 1mm, count: x}]";
    assert_refused(
        "job.yaml",
        job,
        &["`x` is no number", "a width but no height"],
    );
}

#[test]
fn a_setting_for_the_dies_of_a_table_is_not_dropped_silently() {
    let table = "name,width,height\na,900,900";
    let (_, warnings) = read("dies.csv", table, &[("dies.count", "2")]).unwrap();
    assert!(warnings.contains("--dies.count: `dies` counts only for a job file"));
}
