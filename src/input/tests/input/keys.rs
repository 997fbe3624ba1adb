//! Tests that the table of keys agrees with the model, the schema and the manual.

use crate::read;
use dicegrid_input::keys::{describe, with_paths};
use dicegrid_model::Draft;
use serde_json::{Value, json};
use std::collections::BTreeMap;

const PLAIN_JOB: &str = "wafer: 200mm\ndies: [{name: a, width: 1mm, height: 2mm}]";

fn stored(draft: &Draft) -> Value {
    dicegrid_input::stored::serialize(draft, serde_json::value::Serializer).unwrap()
}

#[test]
fn the_schema_in_the_manual_is_the_tables() {
    let copy: Value = include_str!("../../../../docs/job.schema.json")
        .parse()
        .unwrap();
    assert!(
        copy == dicegrid_input::schema(),
        "run `cargo run --release -- schema > docs/job.schema.json`"
    );
}

#[test]
fn the_manual_lists_every_key_with_its_flags_and_no_other() {
    let page = include_str!("../../../../docs/jobs.md");
    let (_, section) = page.split_once("\n## Keys\n").unwrap();
    let quoted = |text: &str| -> Vec<String> {
        text.split('`')
            .skip(1)
            .step_by(2)
            .map(String::from)
            .collect()
    };
    let mut in_manual = BTreeMap::new();
    for row in section.lines().filter(|line| line.starts_with("| `")) {
        let columns: Vec<&str> = row.split('|').collect();
        for key in quoted(columns[1]) {
            in_manual.insert(key, quoted(columns[2]));
        }
    }
    let mut in_table = BTreeMap::new();
    for (path, key) in with_paths(&describe(), "") {
        let flags = key.flags.iter().map(|flag| format!("--{}", flag.name));
        in_table.insert(path, flags.collect());
    }
    assert_eq!(in_manual, in_table);
}

#[test]
fn a_stated_default_is_the_true_one() {
    let job = format!("{PLAIN_JOB}\nlabels: {{layer: 1/0}}\ndicing_marks: {{layer: 1/0}}");
    let (plain, _) = read("job.yaml", &job, &[]).unwrap();
    for (path, key) in with_paths(&describe(), "") {
        if let Some(usual) = key.default_text {
            let (stated, _) = read("job.yaml", &job, &[(&path, usual)]).unwrap();
            assert_eq!(stated, plain, "{path}");
        }
    }
}

#[test]
fn a_job_is_stored_and_loaded_whole() {
    let job = "
        street: 61um
        snap: 1nm
        objective: aspect
        params: {max_ratio: 1.1}
        plate: 20x30mm
        max_plates: any
        at_least: 2
        min_weight: 1.5
        fill: yes
        wafer: {diameter: 6in, edge: 2mm, flat: notch, notch: 2mm, complete_shots: yes}
        marks: {gds: m.gds, cell: M, sha256: AB, at: [-40mm, 1mm]}
        saw: {blade: 20um, feed_mm_s: 2.5, spindle_rpm: 9, slots: 8, min_index: 1mm}
        layers: {outlines: 1/2, cuts: 3/4, names: 5/6, plate: 7/8}
        black_boxes: [A*, B]
        boundary_layer: 9/1
        short_names: yes
        full_wafer: yes
        method: gridpack
        epsilon: 0.1
        seed: 18446744073709551615
        time_limit: 0.5
        dies:
          - {name: a, width: 1mm, height: 2mm, count: 3, weight: 0.25, rotate: no, order: 7}
          - {gds: b.gds, sha256: cd}
    ";
    let (draft, _) = read("job.yaml", job, &[]).unwrap();
    assert_eq!(
        dicegrid_input::stored::deserialize(stored(&draft)).unwrap(),
        draft
    );
}

#[test]
fn so_is_one_with_a_foundrys_keys() {
    let job = "
        street: [80um, 61um]
        frame: {margin: [1mm, 2mm, 3mm, 4mm], gds: f.gds, cell: F, sha256: AB, at: [-1mm, 0]}
        lens: 31mm
        max_oversize: 0
        map: [[a, ~], ['', 007]]
        wafer: {diameter: 8in, pitch: 30x24mm, offset: [-91.313mm, 0], min_dies_per_shot: 6,
                keep_out: [[-8mm, -100mm, 8mm, -93mm], 1x2x3x4mm]}
        dies: [{name: a, width: 1mm, height: 2mm, max_oversize: 500}]
    ";
    let (draft, _) = read("job.yaml", job, &[]).unwrap();
    let stored = stored(&draft);
    assert_eq!(stored["street_nm"], 61_000);
    assert_eq!(stored["map"], json!([["a", ""], ["", "007"]]));
    assert_eq!(
        stored["wafer"]["keep_out_nm"][1],
        json!([1_000_000, 2_000_000, 3_000_000, 4_000_000])
    );
    assert_eq!(dicegrid_input::stored::deserialize(stored).unwrap(), draft);
}

#[test]
fn a_damaged_stored_job_is_refused_by_its_field() {
    let (draft, _) = read("job.yaml", PLAIN_JOB, &[]).unwrap();
    for (pointer, value, cause) in [
        ("/saw/slots", json!(-1), "job.saw.slots: invalid value"),
        ("/street_nm", Value::Null, "job.street_nm: invalid type"),
        ("/marks", json!([{}]), "job.marks[0].layout: invalid type"),
        ("/method", json!("magic"), "job.method: the method is"),
        ("/dies/0/height_nm", Value::Null, "a width but no height"),
    ] {
        let mut job = stored(&draft);
        *job.pointer_mut(pointer).unwrap() = value;
        let error = dicegrid_input::stored::deserialize(job).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

/// A key that is stored even at its default would be missing from the results that users have.
#[test]
fn a_plain_job_stores_only_the_released_keys() {
    let released: Value = include_str!("../../../cli/tests/command/stored/format-1.json")
        .parse()
        .unwrap();
    let (draft, _) = read("job.yaml", PLAIN_JOB, &[]).unwrap();
    let job = stored(&draft);
    for map in ["", "/wafer", "/saw", "/layers", "/dies/0"] {
        let known = released["job"].pointer(map).unwrap();
        for key in job.pointer(map).unwrap().as_object().unwrap().keys() {
            assert!(known.get(key).is_some(), "{map}/{key} must be `sparse`");
        }
    }
}
