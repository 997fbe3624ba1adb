//! Tests of lists as shuttle operators keep them: with their own column titles, in Markdown, and in
//! several parts.

use crate::{assert_refused, read, sizes};
use dicegrid_model::{Draft, Unwatched};

const MM: i64 = 1_000_000;

#[track_caller]
fn dies(name: &str, text: &str) -> Draft {
    read(name, text, &[]).unwrap().0
}

/// Writes the files into one temporary folder, and reads the first as the job.
fn read_among(files: &[(&str, &str)]) -> Result<Draft, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("in")).unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let path = folder.path().join(files[0].0);
    let input = dicegrid_input::read(dicegrid_input::JobSource::Path(&path), &[], &Unwatched);
    input
        .map(|input| input.draft)
        .map_err(|error| error.to_string())
}

#[test]
fn quantities_have_many_titles() {
    let table = |title: &str| {
        dies(
            "a.csv",
            &format!("Device,Width (mm),Height (mm),{title}\na,5,4,7\n"),
        )
    };
    for title in [
        "# of dies",
        "# dies",
        "No. of chips",
        "Num dies",
        "Number of devices",
    ] {
        assert_eq!(sizes(&table(title)), [("a", 5 * MM, 4 * MM, 7)], "{title}");
    }
    for title in ["Chips wanted", "Dies needed", "# of chips requested"] {
        assert_eq!(table(title).dies[0].order, Some(7), "{title}");
    }
}

#[test]
fn sizes_have_many_spellings() {
    for size in [
        "5x4 mm²",
        "5 x 4 mm2",
        "5x4mm^2",
        "5mm*4mm",
        "(5 mm X 4 mm )",
        "[5000 x 4000 µm²]",
    ] {
        let draft = dies("a.csv", &format!("Project,Size\na,{size}\n"));
        assert_eq!(sizes(&draft), [("a", 5 * MM, 4 * MM, 1)], "{size}");
    }
    assert_eq!(
        sizes(&dies("a.csv", "Part,Size\na,500x402\n")),
        [("a", 500_000, 402_000, 1)]
    );
    assert_refused("a.csv", "name,size\na,20 mm2\n", &["no size"]);
    for header in ["Width (\"),Height (\")", "Width [″],Height [″]"] {
        let draft = dies("a.csv", &format!("Part,{header}\na,0.25,0.5\n"));
        assert_eq!(sizes(&draft), [("a", 6_350_000, 12_700_000, 1)]);
    }
}

#[test]
fn rows_may_be_nameless_unwanted_or_broken() {
    let table = "name,size,qty,note\n\"hall\n bar\",1x1mm,1,\"pads:\n12 analog, 8 digital\"\n,2x2mm,2,\nb,,0,\n";
    let (draft, warnings) = read("a.csv", table, &[]).unwrap();
    assert_eq!(
        sizes(&draft),
        [("hall bar", MM, MM, 1), ("die_2", 2 * MM, 2 * MM, 2)]
    );
    assert!(
        warnings.contains("a.csv:6: the quantity of `b` is zero"),
        "{warnings}"
    );
    for rows in ["\"a,900,800\n\"b\",700,600", "a,900,\"800\nb,700,600\""] {
        assert_refused(
            "a.csv",
            format!("name,width,height\n{rows}\n"),
            &["quote in line 2"],
        );
    }
}

#[test]
fn markdown_is_read_as_it_is_rendered() {
    let page = "# Run 7\n\n| Date | Step |\n|--|--|\n| May | tape-out |\n\nAll sizes in mm.\n\n\
                Project | Width | Height\n:--|--:|--:\n[**a**](http://x) | 2.4 | `1.8`\nb\\|c<3> | 1 | 1\n\nThanks!";
    let expected = [("a", 2_400_000, 1_800_000, 1), ("b|c<3>", MM, MM, 1)];
    assert_eq!(sizes(&dies("a.md", page)), expected);

    let table = |rows: &str| format!("| name | width | height |\n|---|---|---|\n{rows}\n");
    let fenced = format!("```markdown\n{}```\n", table("| a | 1mm | 1mm |"));
    assert_eq!(sizes(&dies("a.md", &fenced)), [("a", MM, MM, 1)]);
    for (rows, cause) in [
        ("| ~~a~~ | 900 | 800 |", "a.md:3: the row is struck"),
        ("| a | 900 | 800 | 2 |", "more cells than the header"),
        ("| a | 900 | 800<sup>1</sup> |", "a.md:3"),
        (
            "| a | 900 | 800 |\n\n| b | 900 | 800 |",
            "line 5 looks like a row",
        ),
        (
            "| a | 900 | 800 |\n\n| size |\n|---|\n| 1x1mm |",
            "several tables",
        ),
    ] {
        assert_refused("a.md", table(rows), &[cause]);
    }
    assert_refused(
        "a.md",
        "x | size\n---|---|---\n",
        &["line 1 starts no Markdown table"],
    );
}

#[test]
fn a_job_names_a_tables_own_headers_and_slots() {
    let job = "dies: a.csv\ncolumns: {name: code, size: SLOT_SIZE}\nsizes: {1x1: [3932, 5122], 0p5x1: 1.936x5.122mm}";
    let table = |slot: &str| {
        format!("CODE,Project,SLOT_SIZE,Width,Height\nA1,x,1X1,1,1\nB2,x,{slot},1,1\n")
    };
    let with = |slot: &str| read_among(&[("job.yaml", job), ("a.csv", &table(slot))]);
    let first = ("A1", 3_932_000, 5_122_000, 1);
    assert_eq!(
        sizes(&with("0p5x1").unwrap()),
        [first, ("B2", 1_936_000, 5_122_000, 1)]
    );
    assert_eq!(
        sizes(&with("2x2 mm").unwrap()),
        [first, ("B2", 2 * MM, 2 * MM, 1)]
    );
    for slot in ["0p5x2", "2x2"] {
        assert!(
            with(slot)
                .unwrap_err()
                .contains("a.csv:3: in the column `SLOT_SIZE`")
        );
    }
    let table = "Kode,width,height\na,900,800\n";
    let error = read("a.csv", table, &[("columns.name", "Code")]).unwrap_err();
    assert!(
        error.contains("`Code`, which is no column") && error.contains("Kode"),
        "{error}"
    );
    let error = read("a.csv", table, &[("columns.nmae", "Kode")]).unwrap_err();
    assert!(error.contains("did you mean `name`"), "{error}");
}

#[test]
fn a_later_entry_adds_to_the_die_of_its_name() {
    let with = |entries: &str| {
        let job = format!("dies:\n- in/\n- orders.csv\n{entries}");
        let orders = ("orders.csv", "name,qty,top\npll,4,\nadc,2,ADC\n");
        read_among(&[
            ("job.yaml", &job),
            orders,
            ("in/pll.gds", ""),
            ("in/adc.gds.gz", ""),
        ])
    };
    let draft =
        with("- {name: pll, cell: PLL_TOP, count: 1}\n- {name: t, width: 1mm, height: 1mm}")
            .unwrap();
    let facts = |index: usize| {
        let die = &draft.dies[index];
        let cell = die
            .layout
            .as_ref()
            .and_then(|layout| layout.cell.as_deref());
        (die.name.as_str(), die.count, cell, die.may_turn)
    };
    let expected = [
        ("adc", 2, Some("ADC"), false),
        ("pll", 1, Some("PLL_TOP"), false),
        ("t", 1, None, true),
    ];
    assert_eq!([0, 1, 2].map(facts), expected);
    for (entries, cause) in [
        (
            "- {name: pll, gds: other.gds}",
            "job.yaml:4: the name `pll` is used twice",
        ),
        (
            "- {name: pl, cell: TOP}",
            "job.yaml:4: `pl` has a `cell` but no",
        ),
        (
            "- {name: pll, count: 0}",
            "job.yaml:4: the count of `pll` is zero",
        ),
    ] {
        let error = with(entries).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_job_survives_web_pages_and_json_writers() {
    let clean = "street: 60\nmethod: search\ndies:\n  - name: a\n    width: 900\n    height: 800\n";
    for job in [
        clean.replace(' ', "\u{a0}"),
        clean.replace(": ", "\u{a0}: "),
        clean.replace("search", "SEARCH"),
        format!("```yaml\n{clean}```\n"),
        "{street:\u{a0}60,\u{a0}dies: [{name: a,\u{a0}width:\u{a0}900, height: 800}]}".into(),
    ] {
        assert_eq!(dies("job.yaml", &job), dies("job.yaml", clean), "{job}");
    }
    assert_refused(
        "job.yaml",
        format!("Here:\n```\n{clean}```"),
        &["job.yaml:2", "Markdown fence"],
    );
    assert_refused("job.md", format!("```\n{clean}```"), &["looks like a job"]);
    for (written, name) in [
        (r"\ud842\udfb7\u7530", "𠮷田"),
        (r"\\ud842\\udfb7", r"\ud842\udfb7"),
        ("a:\u{a0}b", "a:\u{a0}b"),
    ] {
        let job = format!(r#"{{"dies":[{{"name":"{written}","width":900,"height":800}}]}}"#);
        assert_eq!(dies("job.json", &job).dies[0].name, name);
    }
}
