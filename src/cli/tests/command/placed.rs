//! `at` and `--placed`: reticles that were made elsewhere.

use crate::support::gds::{array, cell, library, place, place_transformed, rect};
use crate::support::{Desk, assert_mentions};
use serde_json::{Value, json};

const IN_A_GRID: &str = "name,x,y,width,height\n\
    adc,-5000,-3000,2000,1000\nadc,-2900,-3000,2000,1000\npll,-5000,-1900,1500,3000\n";

/// Returns the name, the corner in µm and the turn of each copy on the first plate, sorted by place.
fn places(result: &Value) -> Vec<(String, [i64; 2], bool)> {
    let place = |die: &Value| {
        let corner = ["x_nm", "y_nm"].map(|key| die[key].as_i64().unwrap() / 1000);
        (
            die["name"].as_str().unwrap().into(),
            corner,
            die["rotated"] == true,
        )
    };
    let dies = result["plates"][0]["dies"].as_array().unwrap();
    let mut places = Vec::from_iter(dies.iter().map(place));
    places.sort_by_key(|place| place.1);
    places
}

fn copy(name: &str, corner: [i64; 2], is_turned: bool) -> (String, [i64; 2], bool) {
    (name.into(), corner, is_turned)
}

#[test]
fn a_table_of_places_becomes_the_grid_that_cuts_it() {
    let desk = Desk::new();
    desk.write("a.csv", IN_A_GRID);
    let said = desk.run(
        "pack a.csv --placed --street 100 --wafer 4in --fill --formats gds,yaml,placement --out a",
    );
    assert_mentions(&said, &["3 copies held in the given places"]);
    let result = desk.json("a/result.json");
    assert_eq!(result["format"], 1);
    assert_eq!(
        result["plates"][0]["columns_nm"],
        json!([2_100_000, 2_100_000])
    );
    assert_eq!(
        result["plates"][0]["rows_nm"],
        json!([1_100_000, 3_100_000])
    );
    let given = [
        copy("adc", [50, 50], false),
        copy("pll", [50, 1150], false),
        copy("adc", [2150, 50], false),
    ];
    assert_eq!(places(&result)[..3], given);
    assert_eq!(result["plates"][0]["dies"][3]["spare"], true);
    desk.run("check a");

    // The placement table is itself a table of places.
    desk.run("pack a/plate-1.placement.csv --placed --street 100 --out b");
    assert_eq!(places(&desk.json("b/result.json")), places(&result));

    desk.write(
        "once.csv",
        "name,x_um,y_um,width,height\nadc,0,0,2000,1000\n",
    );
    assert_mentions(
        &desk.run("pack once.csv --out c"),
        &["`x_um`, `y_um`", "--placed"],
    );
}

#[test]
fn a_wide_street_gets_one_cut_and_a_missing_column_two() {
    let desk = Desk::new();
    desk.write(
        "a.csv",
        "name,x,y,w,h\na,0,0,1000,1000\na,1120,0,1000,1000\na,5000,0,1000,1000\n",
    );
    desk.run("pack a.csv --placed --out a");
    let columns =
        |out: &str| desk.json(&format!("{out}/result.json"))["plates"][0]["columns_nm"].clone();
    assert_eq!(
        columns("a"),
        json!([1_100_000, 1_100_000, 2_800_000, 1_080_000])
    );
    desk.run("pack a.csv --placed --max-oversize 0 --out b");
    assert_eq!(
        columns("b"),
        json!([1_080_000, 40_000, 1_080_000, 2_800_000, 1_080_000])
    );
}

#[test]
fn dies_without_a_place_are_packed_around_the_others() {
    let desk = Desk::new();
    let job = |corner: &str| {
        format!(
            "dies:\n- {{name: a, width: 2000, height: 1000, at: [{corner}, rotated]}}\n- {{name: b, width: 900, height: 900}}\n"
        )
    };
    desk.write("job.yaml", job("40, 40"));
    desk.run("pack job.yaml --out a");
    assert_eq!(
        places(&desk.json("a/result.json"))[0],
        copy("a", [40, 40], true)
    );
    desk.fails(
        "pack job.yaml --dicing plans --wafer 4in",
        2,
        &["job.yaml:3", "`b` has no `at`"],
    );
    desk.write("job.yaml", job("0, 0"));
    desk.fails("pack job.yaml", 2, &["let x be at least 40 µm"]);
}

#[test]
fn each_wrong_place_is_named_with_a_way_out_that_works() {
    let desk = Desk::new();
    let fails = |rows: &str, flags: &str, causes: &[&str]| {
        desk.write("a.csv", format!("name,x,y,width,height,order\n{rows}"));
        desk.fails(
            &format!("pack a.csv --placed --wafer 4in {flags}"),
            2,
            causes,
        );
    };
    fails(
        "a,0,0,1000,1000\nb,900,950,1000,1000\n",
        "",
        &["a.csv: `a` at (0, 0) µm and `b` at (900, 950) µm overlap by 100 × 50 µm"],
    );
    fails(
        "a,0,0,1000,1000\na,1070,0,1000,1000\nb,0,1060,900,900\n",
        "",
        &[
            "are 60 µm apart",
            "street of 80 µm",
            "1 more pair",
            "--street 60um",
        ],
    );
    desk.run("pack a.csv --placed --street 60um --out a");
    fails(
        "a,0,0,1000,1000\nb,1080,0,1000,1000\nwide,0,1080,2080,500\n",
        "",
        &[
            "`a` at (0, 0) µm and `wide` at (0, 1080) µm are in conflict",
            "--dicing plans",
        ],
    );
    desk.run("pack a.csv --placed --wafer 4in --dicing plans --out a");
    desk.run("pack a.csv --placed --wafer 4in --dicing plans --no-stepping --out a");
    desk.run("check a");
    fails(
        "a,0,0,1000,1000\nb,0,1080,1200,1000\n",
        "--max-oversize 0",
        &[
            "`a` at (0, 0) µm and `b`",
            "200 µm too large",
            "--dicing plans",
        ],
    );
    fails(
        "a,0,0,1000,1000,5\na,2000,0,1000,1000,6\n",
        "",
        &["a.csv:3", "line 2", "order"],
    );
    fails(
        "a,0,,1000,1000\n",
        "",
        &["a.csv:2", "only one of `x` and `y`"],
    );
    fails(
        "a,0.002,0,1000,1000\n",
        "",
        &["a.csv:2", "off the manufacturing grid", "snap"],
    );
    fails(
        "a,0,0,1000,1000,5\nb,2000,0,1000,1000,0\n",
        "",
        &["a.csv:3", "cannot be left out"],
    );
    fails(
        "a,0,0,1001,1000\n",
        "--resolution 5um",
        &["1,081 × 1,080 µm is no multiple", "recut"],
    );
    desk.write("plain.csv", "name,width,height\na,1000,1000\n");
    desk.fails("pack plain.csv --placed", 2, &["finds no places"]);
}

#[test]
fn a_whole_wafer_keeps_its_places_from_the_wafers_centre() {
    let desk = Desk::new();
    desk.write("a.csv", IN_A_GRID);
    desk.run("pack a.csv --placed --street 100 --wafer 2in --no-stepping --out a");
    let shots = &desk.json("a/result.json")["plates"][0]["wafer"]["shots"];
    assert_eq!(
        *shots,
        json!([{"x_nm": -5_050_000, "y_nm": -3_050_000, "complete": true}])
    );
    desk.run("check a");
}

#[test]
fn each_cell_that_a_reticle_places_is_a_die() {
    let desk = Desk::new();
    let reticle = |more: Vec<u8>| {
        let top = [
            array("ADC", [2, 1], [0, 0, 4_200_000, 0, 0, 1_100_000]),
            place_transformed("PLL", 0, 1.0, 90.0, [1_500_000, 600_000]),
            place("MARK", [9_000_000, 0]),
            rect(9, [0, 0, 10, 10]),
            more,
        ];
        library(&[
            cell(
                "ADC",
                &[rect(1, [-1_000_000, -500_000, 1_000_000, 500_000])],
            ),
            cell("PLL", &[rect(1, [0, 1_000_000, 3_000_000, 2_500_000])]),
            cell("MARK", &[rect(2, [0, 0, 500, 500])]),
            cell("RETICLE", &top),
        ])
    };
    desk.write("reticle.gds", reticle(Vec::new()));
    let said =
        desk.run("pack reticle.gds --placed --not-a-die MA* --not-a-die LOGO --street 100 --out a");
    assert_mentions(
        &said,
        &["1 shape of its own, `MARK`", "`not_dies` has `LOGO`"],
    );
    assert!(!said.contains("dropped-top-cell"));
    let given = [
        copy("ADC", [50, 50], false),
        copy("PLL", [50, 1150], true),
        copy("ADC", [2150, 50], false),
    ];
    assert_eq!(places(&desk.json("a/result.json")), given);
    desk.run("check a");

    desk.write(
        "reticle.gds",
        reticle(place_transformed("ADC", 0x8000, 1.0, 0.0, [0, 9_000_000])),
    );
    desk.fails(
        "pack reticle.gds --placed",
        2,
        &["reticle.gds", "`ADC`", "mirrored"],
    );
    desk.fails(
        "pack reticle.gds --placed --reticle-cell RETICL",
        2,
        &["no cell `RETICL`"],
    );
}
