use crate::support::gds::{design, rect};
use crate::support::{Desk, assert_mentions};
use serde_json::Value;
use std::collections::HashSet;

fn nm(millimetres: &Value) -> i64 {
    (millimetres.as_f64().unwrap() * 1e6).round() as i64
}

/// The cuts that a saw makes from a channel's index table alone.
fn saw(channel: &Value) -> Vec<i64> {
    let table = &channel["index_table"];
    let steps =
        table["steps"].as_array().unwrap().iter().flat_map(|step| {
            vec![nm(&step["index_mm"]); step["repeat"].as_u64().unwrap() as usize]
        });
    let mut cuts = vec![nm(&table["start_mm"])];
    for step in steps
        .cycle()
        .take(table["cuts"].as_u64().unwrap() as usize - 1)
    {
        cuts.push(cuts[cuts.len() - 1] + step);
    }
    assert_eq!(
        cuts,
        channel["cuts"]
            .as_array()
            .unwrap()
            .iter()
            .map(|cut| nm(&cut["position_mm"]))
            .collect::<Vec<_>>()
    );
    cuts
}

#[test]
fn the_saw_frees_every_good_die_whole_and_alone() {
    for seed in 0..40 {
        let desk = Desk::new();
        let mut rng = fastrand::Rng::with_seed(seed);
        let die = |index| {
            format!(
                "d{index},{}.5,{},{}\n",
                rng.u32(500..7_000),
                rng.u32(500..7_000),
                rng.u32(1..4)
            )
        };
        desk.write(
            "list.csv",
            format!(
                "name,w,h,count\n{}",
                (0..=seed % 5).map(die).collect::<String>()
            ),
        );
        let wafer = ["3in", "100mm", "8in", "93mm"][rng.usize(..4)];
        let flags = [
            "",
            "--fill",
            "--complete-shots",
            "--edge 0",
            "--fewest-wafers --time-limit 0.05",
            "--no-stepping --time-limit 0.05",
        ][rng.usize(..6)];
        desk.run(&format!(
            "pack list.csv --objective aspect --wafer {wafer} --street {} {flags} --out out",
            rng.u32(30..200)
        ));
        desk.run("check out");

        let program: Value = serde_yaml::from_str(&desk.text("out/wafer-1.yaml")).unwrap();
        let cuts = [1, 0].map(|channel| saw(&program["channels"][channel]));
        let kerf = nm(&program["saw"]["kerf_mm"]);
        let mut pieces = HashSet::new();
        let mut chips = Vec::new();
        for line in desk.text("out/wafer-1.csv").lines().skip(1) {
            let cells: Vec<&str> = line.split(',').collect();
            let [(column, width), (row, height)] = [0, 1].map(|axis| {
                let [centre, size] =
                    [2, 4].map(|column| nm(&cells[column + axis].parse().unwrap()));
                let after = cuts[axis].partition_point(|&cut| cut < centre);
                let low = cuts[axis][after - 1];
                let high = cuts[axis][after];
                assert!(
                    2 * (centre - low).min(high - centre) >= size + kerf - 1,
                    "the blade touches {line}"
                );
                let chip = [8, 10].map(|column| nm(&cells[column + axis].parse().unwrap()));
                assert!(
                    (2 * chip[0] - low - high).abs() <= 1 && chip[1] == high - low - kerf,
                    "{line} is no such chip"
                );
                (after, chip[1])
            });
            assert!(pieces.insert((column, row)), "{line} shares its chip");
            chips.push((cells[0].to_owned(), width, height));
        }
        let listed = |chips: &Value| {
            vec![
                (
                    chips["name"].as_str().unwrap().to_owned(),
                    nm(&chips["width_mm"]),
                    nm(&chips["height_mm"])
                );
                chips["count"].as_u64().unwrap() as usize
            ]
        };
        let mut listed: Vec<_> = program["chips"]
            .as_array()
            .unwrap()
            .iter()
            .flat_map(listed)
            .collect();
        listed.sort();
        chips.sort();
        assert!(!chips.is_empty() && chips == listed);
    }
}

#[test]
fn orders_give_the_wafers_needed() {
    let desk = Desk::new();
    desk.write("list.csv", "name,w,h,order\na,5mm,5mm,1127\n")
        .run("pack list.csv --street 0 --wafer 150mm --edge 5mm --out out");
    let wafer = &desk.json("out/result.json")["plates"][0]["wafer"];
    assert_eq!(
        [
            &wafer["good"]["a"],
            &wafer["wafers_needed"],
            &wafer["flat_nm"]
        ],
        [563, 3, 57_500_000]
    );
}

#[test]
fn a_table_too_long_for_the_saw_gets_a_warning() {
    assert_mentions(
        &Desk::new().run("pack @/shuttle.yaml --set saw.slots=4"),
        &["wafer-1.yaml: the index table of CH1 needs 5 slots, but the saw has 4"],
    );
}

#[test]
fn with_a_resolution_every_cut_falls_on_a_step() {
    let desk = Desk::new();
    let list = "name,w,h,count\na,605,2100.5,2\nb,605.005,1733.333,3\nc,3001.25,905,1\n";
    desk.write("list.csv", list);
    for flags in [
        "",
        "--objective aspect --param max_ratio=1.07 --margin 100x102x102x100um",
        "--offset centred",
        "--method gridpack --epsilon 1",
        "--fewest-wafers --time-limit 0.1",
        "--no-stepping --time-limit 0.1",
    ] {
        desk.run(&format!(
            "pack list.csv --wafer 2in --resolution 2um --out out {flags}"
        ));
        desk.run("check out");
        let program: Value = serde_yaml::from_str(&desk.text("out/wafer-1.yaml")).unwrap();
        let mut cuts = (0..2).flat_map(|channel| saw(&program["channels"][channel]));
        assert!(cuts.all(|cut| cut % 2_000 == 0), "{flags}");
        assert!(!desk.text("out/report.html").contains("Steps are rounded"));
    }
    for (flags, cause) in [
        ("--pitch 9.001x9mm", "--pitch: the pitch is no multiple"),
        ("--offset 1.001x1mm", "--offset: the offset is no multiple"),
        ("--margin 100.5um", "--margin: the sum of opposite margins"),
        ("--resolution 0", "--resolution: the saw's resolution"),
        ("--resolution 0.001", "which is unlikely"),
    ] {
        let line = format!("pack list.csv --wafer 2in --resolution 2um {flags}");
        desk.fails(&line, 2, &[cause]);
    }
}

#[test]
fn the_saw_and_the_flat_have_flags() {
    let desk = Desk::new();
    desk.run("pack @/dies.csv --wafer 6in --flat 47.5mm --blade 35 --kerf 50um --out out");
    let program: Value = serde_yaml::from_str(&desk.text("out/wafer-1.yaml")).unwrap();
    let saw = &program["saw"];
    let flat = &program["workpiece"]["flat_mm"];
    assert_eq!(
        [flat, &saw["blade_mm"], &saw["kerf_mm"]],
        [47.5, 0.035, 0.05]
    );
    desk.fails("pack @/dies.csv --kerf 90um", 2, &["--kerf: a kerf of 90"]);
}

#[test]
fn shots_under_a_mark_are_dropped() {
    let desk = Desk::new();
    desk.write(
        "cross.gds",
        design(&[rect(1, [-500_000, -500_000, 500_000, 500_000])]),
    );
    let job = |x: &str| {
        format!(
            "wafer: 100mm\nmarks: [{{gds: cross.gds, at: [{x}, 0]}}]\ndies: [{{name: a, width: 9mm, height: 9mm}}]"
        )
    };
    desk.write("job.yaml", job("20mm"))
        .run("pack job.yaml --full-wafer --out out");
    desk.run("check out");
    let covers = |shot: &Value| {
        (10_420_001..20_500_000).contains(&shot["x_nm"].as_i64().unwrap())
            && (-9_579_999..500_000).contains(&shot["y_nm"].as_i64().unwrap())
    };
    assert!(
        !desk.json("out/result.json")["plates"][0]["wafer"]["shots"]
            .as_array()
            .unwrap()
            .iter()
            .any(covers)
    );
    desk.write("job.yaml", job("50mm")).fails(
        "pack job.yaml",
        2,
        &["job.yaml:2", "not wholly on the wafer"],
    );
}

#[test]
fn the_map_of_50_000_chips_stays_under_2_mb() {
    let desk = Desk::new();
    desk.write("list.csv", "name,w,h\na,700,640\n")
        .run("pack list.csv --wafer 200mm --formats svg --out out");
    assert!(
        desk.json("out/result.json")["plates"][0]["wafer"]["good"]["a"].as_u64() > Some(50_000)
            && desk.read("out/wafer-1.svg").len() < 2_000_000
    );
}

#[test]
fn a_blade_that_does_not_fit_the_street_gets_a_warning() {
    let warning = |flags: &str| {
        let printed = Desk::new().run(&format!("pack @/dies.csv --formats yaml {flags}"));
        printed
            .lines()
            .find(|line| line.contains("blade"))
            .unwrap_or_default()
            .to_owned()
    };
    assert_mentions(
        &warning("--street 20um"),
        &[
            "default blade of 30 µm",
            "the widest blade that fits is 10 µm",
        ],
    );
    assert_mentions(
        &warning("--street 60um --set saw.blade=55um"),
        &["the widest blade that fits is 50 µm"],
    );
    assert_mentions(&warning("--street 0"), &["no blade fits"]);
    let fitting = [
        "--street 40um",
        "--street 20um --set saw.blade=10um",
        "--street 20um --set saw.kerf=20um",
    ];
    assert_eq!(fitting.map(warning), ["", "", ""]);
}

/// How many dies of the pick list reach into a round notch of this radius, on a wafer of 200 mm.
fn dies_on_notch(desk: &Desk, radius: f64) -> usize {
    let is_on_notch = |line: &&str| {
        let cells: Vec<f64> = line
            .split(',')
            .skip(2)
            .take(4)
            .map(|cell| cell.parse().unwrap())
            .collect();
        let across = (cells[0].abs() - cells[2] / 2.0).max(0.0);
        let up = cells[1] - cells[3] / 2.0 + 100.0;
        across.hypot(up) < radius - 1e-9
    };
    desk.text("out/wafer-1.csv")
        .lines()
        .skip(1)
        .filter(is_on_notch)
        .count()
}

#[test]
fn the_notch_is_outside_the_wafer() {
    let desk = Desk::new();
    desk.write("list.csv", "name,w,h\na,700,700\n");
    let pack = |flags: &str| {
        desk.run(&format!(
            "pack list.csv --wafer 200mm --edge 0 --formats csv --out out {flags}"
        ));
        desk.run("export out --formats csv");
        desk.run("check out");
        [1.0, 4.0].map(|radius| dies_on_notch(&desk, radius) > 0)
    };
    assert_eq!(
        ["--set wafer.notch=0", "", "--set wafer.notch=4mm"].map(pack),
        [[true, true], [false, true], [false; 2]]
    );
    desk.fails(
        "pack list.csv --wafer 4in --set wafer.notch=1mm",
        2,
        &["a wafer with a flat has no notch"],
    );
}

#[test]
fn orders_of_dies_that_are_left_out_are_never_filled() {
    let desk = Desk::new();
    desk.write(
        "list.csv",
        "name,w,h,count,order\na,2mm,2mm,1,9000\nb,2mm,2mm,2,\nbig,9mm,9mm,1,70\n",
    );
    let said = [
        "orders are never filled, since their dies are on no plate: 70 of `big`",
        "orders     never filled: 70 of big",
        "wafers needed for the dies that are placed: ",
        "for its order of 9,000",
    ];
    assert_mentions(
        &desk.run("pack list.csv --wafer 4in --at-least 3 --out out"),
        &said,
    );
    assert_mentions(&desk.run("export out"), &said);
    assert_eq!(
        desk.json("out/result.json")["unfilled_orders"],
        serde_json::json!([{"name": "big", "count": 70}])
    );
    assert!(!desk.text("out/wafer-1.svg").contains("all orders"));
}

#[test]
fn the_pick_list_flags_the_chips_that_the_rim_cuts_short() {
    let desk = Desk::new();
    let job = "wafer: {diameter: 3in, edge: 1mm}\nrotate: no\nmap: [[thin, tall]]\n\
               dies: [{name: thin, width: 4mm, height: 2mm}, {name: tall, width: 4mm, height: 12mm}]";
    desk.write("job.yaml", job).run("pack job.yaml --out out");
    let mut flagged = [0, 0];
    for line in desk.text("out/wafer-1.csv").lines().skip(1) {
        let cells = Vec::from_iter(line.split(','));
        let [x, y, width, height] = [8, 9, 10, 11].map(|at| cells[at].parse::<f64>().unwrap());
        let farthest = (x.abs() + width / 2.0).hypot(y.abs() + height / 2.0);
        let is_below_the_flat = y - height / 2.0 < -36.444;
        assert_eq!(
            cells[12] == "yes",
            farthest > 38.1 || is_below_the_flat,
            "{line}"
        );
        flagged[usize::from(cells[12] == "yes")] += 1;
    }
    assert!(flagged[0] > 0 && flagged[1] > 0);
}

#[test]
fn up_to_bounds_both_sides_of_a_dies_chips() {
    let job = "rotate: no\nmap: [[wide, small], [small, ~], [~, square]]\ndies:\n\
               - {name: wide, width: 9mm, height: 7mm}\n- {name: square, width: 6mm, height: 6mm}\n\
               - {name: small, width: 2mm, height: 2mm, count: 2}";
    let desk = Desk::new();
    let said = desk.write("job.yaml", job).run("pack job.yaml");
    assert_mentions(
        &said,
        &["small of 2,000 × 2,000 µm gives chips up to 9,040 µm wide and up to 7,040 µm high"],
    );
}
