//! Seeded runs whose names are random words. No word may show where it does not belong.

use super::ALL_FORMATS;
use crate::support::Desk;
use crate::support::gds::{cell, library, place, rect};
use fastrand::Rng;
use std::collections::BTreeMap;

const SEEDS: u64 = 12;
const KINDS_OF_RUN: [&str; 4] = [
    "--wafer 3in --fill",
    "--wafer 3in --fewest-wafers --yield 0.9 --epsilon 2",
    "--wafer 3in --no-stepping --epsilon 2",
    "--wafer 3in --plate 9x9mm --max-plates any",
];

/// A random job, and the names of each customer and of their dies, files and cells.
struct Run {
    desk: Desk,
    secrets: BTreeMap<String, Vec<String>>,
    /// Words that no customer may see: a withdrawn die, the layouts' folder, and a cell's name that
    /// several customers use.
    for_nobody: Vec<String>,
}

fn word(rng: &mut Rng) -> String {
    (0..9).map(|_| rng.lowercase()).collect()
}

/// Packs a job twice, so that the kept result names a die that has left the job.
fn run(seed: u64, flags: &str) -> Run {
    let rng = &mut Rng::with_seed(seed);
    let desk = Desk::new();
    let [withdrawn, folder, shared_cell] = [(); 3].map(|()| word(rng));
    let mut secrets = BTreeMap::new();
    let mut list = String::from("name,customer,gds,cell,order\n");
    let mut cells_in_common_file = Vec::new();
    for index in 0..4 {
        let customer = word(rng);
        let mut words = vec![customer.clone()];
        for _ in 0..rng.usize(1..=2) {
            let [die, mut file, top, inner] = [(); 4].map(|()| word(rng));
            let body = rect(1, [0, 0, rng.i32(2..6) * 900_000, rng.i32(2..6) * 900_000]);
            // An off-grid shape gives a finding that names its cell.
            let inner_cell = cell(&inner, &[rect(1, [1, 1, 1_000, rng.i32(900..2_000)])]);
            let mut cells = vec![inner_cell];
            let mut top_elements = vec![body, place(&inner, [0, 0])];
            if index < 2 {
                // The first two customers' designs come in one file.
                file = "common".into();
                cells_in_common_file.extend([cells.remove(0), cell(&top, &top_elements)]);
            } else {
                // The others have different cells of one name, which gives `name-clash`.
                cells.push(cell(&shared_cell, &[rect(2, [0, 0, 5_000 * index, 5_000])]));
                top_elements.push(place(&shared_cell, [0, 0]));
                cells.push(cell(&top, &top_elements));
                desk.write(&format!("{folder}/{file}.gds"), library(&cells));
                words.push(file.clone());
            }
            let order = rng.u32(10..60);
            list += &format!("{die},{customer},{folder}/{file}.gds,{top},{order}\n");
            words.extend([die, top, inner]);
        }
        secrets.insert(customer, words);
    }
    cells_in_common_file.push(cell(&withdrawn, &[rect(1, [0, 0, 2_000_000, 2_000_000])]));
    desk.write(
        &format!("{folder}/common.gds"),
        library(&cells_in_common_file),
    );
    desk.write(
        "before.csv",
        format!("{list}{withdrawn},{withdrawn},{folder}/common.gds,{withdrawn},9\n"),
    );
    desk.write("after.csv", list);

    let job = format!(
        "{} --mask-price 9999 --out out",
        KINDS_OF_RUN[seed as usize % 4]
    );
    desk.run(&format!("pack before.csv {job} {ALL_FORMATS}"));
    let keep = if job.contains("--no-stepping") {
        ""
    } else {
        "--keep out"
    };
    let said = desk.run(&format!(
        "pack after.csv {keep} {job} {ALL_FORMATS} {flags}"
    ));
    assert!(
        said.contains("name-clash") && said.contains("dropped-top-cell"),
        "{said}"
    );
    desk.run("check out");
    Run {
        desk,
        secrets,
        for_nobody: vec![withdrawn, folder, shared_cell],
    }
}

#[test]
fn a_customers_folder_tells_nothing_of_the_others() {
    for seed in 0..SEEDS {
        let Run {
            desk,
            secrets,
            for_nobody,
        } = run(seed, if seed < 8 { "" } else { "--anonymous" });
        assert!(desk.files("out/customers").keys().eq(secrets.keys()));
        for (customer, own) in &secrets {
            let tree = desk.tree(&format!("out/customers/{customer}"));
            let all =
                String::from_iter(tree.iter().map(|(name, text)| format!("{name}\n{text}\n")));
            for word in secrets.values().flatten().chain(&for_nobody) {
                assert_eq!(
                    all.contains(word),
                    own.contains(word),
                    "seed {seed}: `{word}`"
                );
            }
        }
    }
}

#[test]
fn only_the_result_the_masks_and_the_customers_folders_keep_names() {
    for seed in 0..SEEDS {
        let Run {
            desk,
            secrets,
            for_nobody,
        } = run(seed, "--anonymous");
        let keeps_names = |name: &str| {
            name.starts_with("customers/") || name.ends_with(".json") || name.ends_with(".gds")
        };
        let mut tree = desk.tree("out");
        tree.retain(|name, _| !keeps_names(name));
        assert!(tree.contains_key("plate-1.lyrdb") && tree.contains_key("shipping.csv"));
        for (name, text) in &tree {
            for word in secrets.values().flatten().chain(&for_nobody) {
                assert!(
                    !text.contains(word) && !name.contains(word),
                    "seed {seed}: {name}"
                );
            }
        }
        assert!(!tree["report.html"].contains("9,999"));
    }
}

/// Orders are numbers, which a search cannot tell from other numbers. But a folder must not change
/// with another customer's order, as long as the wafers stay the same.
#[test]
fn a_folder_does_not_depend_on_the_others_orders_or_sizes() {
    let desk = Desk::new();
    let folders = [("3mm", 7), ("2.5mm", 12)].map(|(side, order)| {
        let job = format!(
            "wafer: {{diameter: 2in, offset: centred, pitch: [9mm, 9mm], complete_shots: no}}\n\
             map: [[mine, large], ['', theirs]]\nrotate: no\ndies:\n\
             - {{name: mine, width: 4mm, height: 4mm, order: 5}}\n\
             - {{name: large, customer: X, width: 4mm, height: 4mm}}\n\
             - {{name: theirs, customer: X, width: {side}, height: 4mm, order: {order}}}\n"
        );
        desk.write("job.yaml", job)
            .run(&format!("pack job.yaml --out out {ALL_FORMATS}"));
        desk.tree("out/customers/mine")
    });
    assert!(folders[0].len() > 5);
    assert_eq!(folders[0], folders[1]);
}
