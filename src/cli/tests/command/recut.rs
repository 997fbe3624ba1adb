//! `recut`: other orders and other saws for wafers whose mask is made.

use crate::support::{Desk, assert_mentions};
use serde_json::{Value, json};

/// Returns the lines, the dies' places and the shots of each plate.
pub fn geometry(result: &Value) -> Vec<Value> {
    let place = |die: &Value| json!([die["name"], die["x_nm"], die["y_nm"], die["rotated"]]);
    let of_plate = |plate: &Value| {
        let dies = Vec::from_iter(plate["dies"].as_array().unwrap().iter().map(place));
        json!([
            plate["columns_nm"],
            plate["rows_nm"],
            dies,
            plate["wafer"]["shots"]
        ])
    };
    result["plates"]
        .as_array()
        .unwrap()
        .iter()
        .map(of_plate)
        .collect()
}

/// Returns every value of a key in a cut program, in nanometres.
pub fn lengths(program: &str, key: &str) -> Vec<i64> {
    let values = program
        .lines()
        .filter_map(|line| line.split_once(&format!("{key}: ")));
    values
        .map(|(_, mm)| (mm.parse::<f64>().unwrap() * 1e6).round() as i64)
        .collect()
}

fn made() -> Desk {
    let desk = Desk::new();
    desk.write(
        "list.csv",
        "name,w,h,order\na,3001.23,2000,50\nb.2,1777.77,2402.4,80\n",
    );
    desk.run("pack list.csv --street 100um --wafer 4in --offset centred --out run");
    desk
}

#[test]
fn a_coarser_saw_gets_its_own_steps_and_the_true_worst_error() {
    let desk = made();
    let exact = lengths(&desk.text("run/wafer-1.yaml"), "position_mm");
    for step in [1_000, 5_000, 7_000, 30_000] {
        let said = desk.run(&format!(
            "recut run --blade 50um --resolution {step}nm --out saw"
        ));
        let program = desk.text("saw/wafer-1.yaml");
        let cuts = lengths(&program, "position_mm");
        assert_eq!(cuts.len(), exact.len());
        assert!(
            cuts.iter()
                .chain(&lengths(&program, "index_mm"))
                .all(|it| it % step == 0)
        );
        let worst = cuts
            .iter()
            .zip(&exact)
            .map(|(cut, street)| (cut - street).abs())
            .max();
        assert_eq!(lengths(&program, "max_error_mm").into_iter().max(), worst);
        assert_mentions(
            &said,
            &[&format!(
                "worst error of a cut is {} µm",
                worst.unwrap() as f64 / 1e3
            )],
        );
        assert_eq!(lengths(&program, "kerf_mm"), [60_000]);
        assert_eq!(
            geometry(&desk.json("saw/result.json")),
            geometry(&desk.json("run/result.json"))
        );
        desk.run("check saw");
    }
    desk.run("export saw");
    desk.run("check saw");
    desk.fails("export saw --formats gds", 2, &["writes no mask"]);
}

#[test]
fn a_saw_is_refused_if_its_kerf_would_leave_the_street() {
    let desk = made();
    desk.run("recut run --kerf 95um --resolution 5um");
    desk.fails(
        "recut run --kerf 95um --resolution 20um",
        2,
        &["--resolution", "would leave the street"],
    );
    desk.fails(
        "recut run --blade 95um",
        2,
        &["--blade", "would leave the street"],
    );
    desk.run("recut run --blade 95um --kerf 98um");
    desk.fails("recut run --street 50um", 2, &["--street"]);
    desk.fails("recut run --set street=50um", 2, &["not `street`"]);
}

#[test]
fn a_reorder_counts_only_the_dies_that_it_names() {
    let desk = made();
    let good = desk.json("run/result.json")["plates"][0]["wafer"]["good"]["b.2"]
        .as_u64()
        .unwrap();
    let flags = "--yield 80% --mask-price 9000 --wafer-price 10.50 --out again";
    desk.run(&format!("recut run/result.json --order b.2=4000 {flags}"));
    let result = desk.json("again/result.json");
    let wafers = 5_000u64.div_ceil(good);
    assert_eq!(result["plates"][0]["wafer"]["wafers_needed"], wafers);
    assert_eq!(result["job"]["dies"][0]["order"], Value::Null);
    let costs = json!([{"customer": "a", "amount": 0.0}, {"customer": "b.2", "amount": 10.5 * wafers as f64}]);
    assert_eq!(result["costs"], costs);
    desk.run("check again");
    desk.fails(
        "recut run --order b2=1",
        2,
        &["--order", "no die `b2`", "b.2"],
    );
    desk.fails("recut run --order a=0", 2, &["--order", "between 1 and"]);
}

#[test]
fn a_reorder_needs_no_wafer_of_a_plate_without_its_die() {
    let desk = Desk::new();
    desk.write("list.csv", "name,w,h\na,9mm,9mm\nb,9mm,9mm\n");
    desk.run("pack list.csv --plate 10x10mm --max-plates any --wafer 4in --out run");
    desk.run("recut run --order b=1 --out again");
    assert_mentions(&desk.text("again/report.html"), &["2 plates, for 1 wafer"]);
    desk.run("check again");
}

#[test]
fn the_results_of_every_release_are_recut_without_their_layouts() {
    let stored = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/command/stored");
    let release = std::fs::read_dir(stored.join("release-9d8e616")).unwrap();
    let folders = release
        .map(|it| it.unwrap().path())
        .chain(["with-masks", "on-notch"].map(|it| stored.join(it)));
    for result in folders
        .map(|it| it.join("result.json"))
        .chain([stored.join("format-1.json")])
    {
        let desk = Desk::new();
        let before = desk
            .write("old.json", std::fs::read(&result).unwrap())
            .json("old.json");
        let order = match before["plates"][0]["wafer"].is_null() {
            true => String::new(),
            false => format!(
                "--order {}=5000",
                before["plates"][0]["dies"][0]["name"].as_str().unwrap()
            ),
        };
        desk.run(&format!(
            "recut old.json --kerf 1um --resolution 3um {order} --out new"
        ));
        desk.run("check new");
        assert!(desk.files("new").keys().all(|name| !name.ends_with(".gds")));
        if !result.parent().unwrap().ends_with("on-notch") {
            assert_eq!(
                geometry(&desk.json("new/result.json")),
                geometry(&before),
                "{result:?}"
            );
        }
    }
}

#[test]
fn the_library_freezes_revises_and_recuts() {
    let desk = made();
    let (run, again) = (desk.path("run"), desk.path("again"));
    dicegrid::freeze(&run).unwrap();
    let pack = dicegrid::Pack::new(desk.path("list.csv"), &run)
        .set("wafer", "4in")
        .set("prices.wafer", 700);
    assert_eq!(pack.run().unwrap_err().kind(), dicegrid::ErrorKind::Input);
    pack.revise().run().unwrap();
    let recut = dicegrid::Recut::new(&run, &again)
        .order("a", 900)
        .set("yield", 0.9);
    let packed = recut.set("saw.resolution", "5um").run().unwrap();
    assert_eq!(
        (packed.orders[0].ordered, packed.orders[0].needed),
        (900, 1_000)
    );
    assert_eq!(
        packed.costs[0].cents,
        70_000 * packed.plates[0].wafer.as_ref().unwrap().needed
    );
    assert_eq!(dicegrid::check(&again).unwrap().files, packed.files);
}
