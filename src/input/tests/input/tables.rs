//! Tests of die tables in CSV and similar text.

use crate::{assert_refused, read, sizes};

const CLEAN: [(&str, i64, i64, u64); 2] = [
    ("adc", 2_400_000, 1_800_000, 2),
    ("µc", 1_250_000, 770_000, 1),
];

#[test]
fn ordinary_tables_give_the_clean_list() {
    let tables = [
        "name,width,height,count\nadc,2400,1800,2\nµc,1250,770,1",
        "\u{feff}Project,Width (mm),Height (mm),Qty\r\nadc,2.4,1.8,2\r\nµc,1.25,0.77,\r\n",
        "NAME\tW\tH\tCOPIES\radc\t2.4mm\t1800 µm\t2\rµc\t1250um\t0.77 MM\t1\r",
        "name;size_x_mm;size_y_mm;quantity\nadc;2,4;1,8;2\nµc;1,250;0,77;1\n",
        "sep=;\nDie Name;WidthMM;HeightMM;pcs\nadc;2.4;1.8;2.0\nµc;1.250;.77;1\n",
        "name,Size,qty\nadc,2.4 x 1.8 mm,2\nµc,1.25mm×770μm,1\n",
        "name,width,height,count\nadc,\"2,400.0\",\"1,800\",2\nµc,\"1,250\",770,1\n",
        "name;width;height;count\nadc;2.400,0;1 800;2\nµc;1.250;770;1\n",
        "name, width , height,count,,\n\"adc\", 2.4e3 , 1800.0000000000002,2,,\n \"µc\",1250,770,1,,\n,,,,\n",
        "name,width,height,count\n,mm,mm,\nadc,2.4,1.8,2\nµc,1.25,0.77,1\n",
        "Spring run,,,,\n\nname,width,height,count,notes\nadc,2400,1800,2,\"two\nlines\"\n\nµc,1250,770,1,\nTotal,,,3,\n",
        "id,name,width,height,count\n7,adc,2400,1800,2\n# late\nid,name,width,height,count\n8,µc,1250,770,1\n,Sum,3650,2570,3\n",
        "name,width,height,qty\nadc,2400,1800,2 pcs\nSubtotal,2400,1800,2\nµc,1250,770,1x\nSubtotal,1250,770,1\nSum of all,3650,2570,3\n",
        "name,width,height,unit,count\nadc,2.4,1.8,mm,2\n# one, more, to, come\nµc,1250,770,µm,1\n",
        "All sizes are in mm\nProjekt,width,height,How many copies?\nadc,2.4,1.8,2\nµc,1.25,0.77,1\n",
        "Run in May on 200 mm wafers; size limit 5 mm\nname,width,height,Number of dies\nadc,2400,1800,2\nµc,1250,770,1\n",
        "name,Die size (mm),,qty\n,X,Y,\nadc,2.4,1.8,2\nµc,1.25,0.77,1\n",
    ];
    for table in tables {
        assert_eq!(
            sizes(
                &read("list.csv", table, &[])
                    .unwrap_or_else(|error| panic!("{table}: {error}"))
                    .0
            ),
            CLEAN,
            "{table}"
        );
    }
}

#[test]
fn encodings_do_not_matter() {
    let text = "name\twidth (µm)\theight (µm)\tcount\r\nadc\t2400\t1800\t2\r\nµc\t1250\t770\t1\r\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{text}");
    let windows = text.chars().map(|c| c as u8).collect();
    for bytes in [
        windows,
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ] {
        assert_eq!(sizes(&read("list.txt", bytes, &[]).unwrap().0), CLEAN);
    }
}

#[test]
fn another_code_page_is_not_garbled_silently() {
    let warnings = |name: &[u8]| {
        read(
            "list.csv",
            [b"name,w,h\n", name, b",100,100\n"].concat(),
            &[],
        )
        .unwrap()
        .1
    };
    assert!(warnings(b"\xd7\xe8\xef").contains("another code page"));
    assert_eq!(warnings(b"Gr\xf6\xdfe"), "");
}

#[test]
fn what_is_left_out_is_reported() {
    let (_, warnings) = read(
        "list.csv",
        "My run\nname,w,h,email\na,100,100,x\nTotal,,,\n",
        &[],
    )
    .unwrap();
    assert!(
        [
            "`My run`",
            "`email`",
            "list.csv:4: this row is taken as the totals"
        ]
        .iter()
        .all(|part| warnings.contains(part)),
        "{warnings}"
    );
}

#[test]
fn odd_rows_are_packed_but_never_silently() {
    for (last, warning) in [
        ("#old,70,70", "a comment"),
        ("Average,200,200", "a summary"),
        ("All,600,600", "a summary"),
    ] {
        let (draft, warnings) = read(
            "list.csv",
            format!("name,w,h\n#1,100,100\nb,200,200\nc,300,300\n{last}\n"),
            &[],
        )
        .unwrap();
        assert_eq!((draft.dies.len(), warnings.lines().count()), (4, 1));
        assert!(
            warnings.contains(&format!(":5: this row looks like {warning}")),
            "{warnings}"
        );
    }
}

#[test]
fn a_form_asks_in_sentences() {
    let (draft, warnings) = read(
        "list.csv",
        "name,w,h,Can we rotate your die?,Packaged qty\na,99,99,No,5\n",
        &[],
    )
    .unwrap();
    assert!(
        !draft.dies[0].may_turn
            && warnings.contains("if the column `Packaged qty` gives the copies"),
        "{warnings}"
    );
}

#[test]
fn yes_and_no_have_many_spellings() {
    let (draft, _) = read(
        "list.csv",
        "name,w,h,rotate\na,99,99,Yes\nb,99,99,N\nc,99,99,TRUE\nd,99,99,0\ne,99,99,\n",
        &[],
    )
    .unwrap();
    assert_eq!(
        draft
            .dies
            .iter()
            .map(|die| die.may_turn)
            .collect::<Vec<_>>(),
        [true, false, true, false, true]
    );
}

#[test]
fn doubts_are_questions() {
    let cases: [(&str, &[&str]); 15] = [
        (
            "name,width,height,Fixed orientation\na,900,900,yes\n",
            &["`Fixed orientation` may say which dies can turn"],
        ),
        (
            "name,width_mm,height_mm,unit\na,90,90,mil\n",
            &["different units"],
        ),
        (
            "name,width,height,units\na,900,900,3\n",
            &["the column `units`, `3` is no unit"],
        ),
        (
            "name,width_um,height_um\na,1.414,1.414\nb,3350.0,900\n",
            &["`a` (line 2)", "millimetres", "--units mm"],
        ),
        (
            "name,width,height\na,\"1,250\",900\n",
            &[":2", "`1,250` is ambiguous", "--decimal"],
        ),
        (
            "name;width;height\na;1.250 um;900\n",
            &["`1.250 um` is ambiguous"],
        ),
        (
            "name,width,height,count\na,900,900,1.000\n",
            &["`1.000` is ambiguous"],
        ),
        (
            "name,width_mm,height_mm\na,2,4,1,8\n",
            &[":2", "more cells than the header"],
        ),
        ("name,width_mm,height\na,2,900\n", &["`height` does not"]),
        (
            "name,width,W,height\na,900,800,700\n",
            &["`width` and `W` mean the same"],
        ),
        (
            "name,width,height,quantiy\na,900,900,3\n",
            &["did you mean `quantity`?"],
        ),
        (
            "name,width,height,note\na,900,900,\"5 inch\nb,800,800,\n",
            &["quote in line 2"],
        ),
        (
            "name,width,height\na,900,900\nb,800,800\ntotal,700,700\n",
            &["looks like a totals row"],
        ),
        (
            "name,width,height,rotate\na,900,900,maybe\n",
            &["neither yes nor no"],
        ),
        ("name,wide,high\na,900,900\n", &["no header row", "`wide`"]),
    ];
    cases
        .into_iter()
        .for_each(|(table, causes)| assert_refused("list.csv", table, causes));
}

#[test]
fn settings_answer_the_questions() {
    let table = "name,width_um,height_um\na,1.414,\"1,250\"\nb,3350.0,900\n";
    assert_eq!(
        sizes(&read("list.csv", table, &[("units", "mm")]).unwrap().0),
        [("a", 1_414_000, 1_250_000, 1), ("b", 3_350_000, 900_000, 1)]
    );
    assert_eq!(
        sizes(&read("list.csv", table, &[("units", "um")]).unwrap().0)[0],
        ("a", 1_414, 1_250_000, 1)
    );
    let table = "name,width_mm,height_mm\na,\"1,250\",2\n";
    assert_eq!(
        sizes(&read("list.csv", table, &[("decimal", "comma")]).unwrap().0),
        [("a", 1_250_000, 2_000_000, 1)]
    );
}

#[test]
fn each_bad_value_has_its_own_message_and_all_come_at_once() {
    let table = "name,width,height,count\na,0,100,1\nb,-100,100,1\nc,NaN,100,1\nd,1e30,100,1\na,100,100,1\nf,100,,1\n,100,100,1\nh,100,100,1.5\ni,100px,100,1\n";
    let causes = [
        ":2: the width of `a` is zero",
        ":3: the width of `b` is negative",
        ":4: in the column `width`, `NaN` is NaN",
        "over the limit of 1,000 mm",
        ":6: the name `a` is used twice",
        ":7: `f` has a width but no height",
        "no whole number",
        "`px` is no unit",
    ];
    assert_refused("list.csv", table, &causes);
    assert_refused(
        "list.csv",
        "name,width,height\n",
        &["the list of dies is empty"],
    );
    assert_refused("list.csv", "", &["the file is empty"]);
}

#[test]
fn identifiers_and_prices_are_no_quantities() {
    let table =
        |title: &str| format!("{title},Project,Width (mm),Height (mm)\n45012,a,5,4\n45013,b,3,3\n");
    for title in [
        "Order #",
        "order#",
        "Order No.",
        "Order ID",
        "Order Nr",
        "Order №",
        "Order n°",
        "Order ($)",
        "Amount (€)",
    ] {
        let (draft, warnings) = read("list.csv", table(title), &[]).unwrap();
        assert_eq!((draft.dies[0].order, draft.copies()), (None, 2), "{title}");
        assert!(
            warnings.contains(&format!("left out: `{title}`")),
            "{warnings}"
        );
    }
    for title in ["# ordered", "Order qty", "Order Qty #"] {
        assert_eq!(
            read("list.csv", table(title), &[]).unwrap().0.dies[0].order,
            Some(45_012),
            "{title}"
        );
    }
    assert_refused(
        "list.csv",
        table("Order"),
        &["like serial numbers", "`order qty`"],
    );
    let warnings = |orders: [u32; 3]| {
        let rows = orders
            .map(|order| format!("d{order},1mm,1mm,{order}\n"))
            .concat();
        read("list.csv", format!("name,w,h,order\n{rows}"), &[])
            .unwrap()
            .1
    };
    assert!(
        warnings([2, 1, 3]).contains("like serial numbers")
            && warnings([1_000, 2_000, 3_000]).is_empty()
    );
}

#[test]
fn top_and_sha256_count_only_beside_a_layout() {
    let (draft, _) = read(
        "list.csv",
        "TOP,SHA-256,LAYOUT\nchip,SHA256:AB12,a.gds\n",
        &[],
    )
    .unwrap();
    let layout = draft.dies[0].layout.as_ref().unwrap();
    assert_eq!(
        (layout.cell.as_deref(), layout.sha256.as_deref()),
        (Some("chip"), Some("ab12"))
    );
    let (_, warnings) = read(
        "list.csv",
        "Left,Top,Width,Height,SHA256\n0,70,900,900,ab12\n",
        &[],
    )
    .unwrap();
    assert!(
        warnings.contains("left out: `Left`, `Top`, `SHA256`"),
        "{warnings}"
    );
}

#[test]
fn a_row_of_dashes_is_an_empty_row() {
    for list in [
        "name,w,h\n----,---,---\na,100,200\n",
        "name | w | h\n-----+---+---\na | 100 | 200\n=====\n",
        "name;w;h\n—;—;—\n;um;um\na;100;200\n",
    ] {
        let (draft, warnings) = read("list.csv", list, &[]).unwrap();
        assert_eq!(sizes(&draft), [("a", 100_000, 200_000, 1)], "{list}");
        assert_eq!(warnings, "");
    }
}

#[test]
fn full_width_digits_are_digits_but_a_name_keeps_them() {
    let list = "name,size,qty,rotate\nＡ１,１．５㎜×２００ｕｍ,１２,０\n";
    let job = "dies: [{name: Ａ１, width: １．５ｍｍ, height: ２００, count: １２}]";
    for (file, text) in [("list.csv", list), ("job.yaml", job)] {
        let (draft, _) = read(file, text, &[]).unwrap();
        assert_eq!(sizes(&draft), [("Ａ１", 1_500_000, 200_000, 12)]);
    }
}

#[test]
fn a_column_that_speaks_of_a_quantity_is_a_count_or_a_question() {
    let list = |title: &str| format!("name,w,h,{title}\na,100,100,7\nb,100,100,4\n");
    let count_under = |title| read("list.csv", list(title), &[]).unwrap().0.dies[0].count;
    for title in [
        "Number needed",
        "No. required",
        "Desired quantity",
        "Amount wanted",
        "NumberNeeded",
        "No. req.",
    ] {
        assert_eq!(count_under(title), 7, "{title}");
    }
    for title in [
        "Number",
        "Needed",
        "Total number",
        "Number of samples",
        "Pieces we need",
        "No. of samples",
        "# of samples",
        "Number needed per mask",
    ] {
        assert_refused("list.csv", list(title), &[title, "name it `count`"]);
        let (draft, _) = read("list.csv", list(title), &[("columns.count", title)]).unwrap();
        assert_eq!(draft.dies[0].count, 7);
    }
    for title in [
        "Project number",
        "Number of pads",
        "Amount ($)",
        "Area needed (mm²)",
        "Power needed (mW)",
        "Amount (EUR)",
        "Core count",
    ] {
        assert_eq!(count_under(title), 1, "{title}");
    }
    read(
        "list.csv",
        "Number,name,w,h\n1,a,100,100\n2,b,100,100\n",
        &[],
    )
    .unwrap();
}

#[test]
fn values_of_another_kind_show_that_a_column_is_about_something_else() {
    for (title, value) in [
        ("Requested delivery", "2026-03-01"),
        ("Needed", "1.3.2026"),
        ("Required depth", "2.5"),
        ("Blank", "quartz"),
    ] {
        let list = format!("name,w,h,{title}\na,100,100,{value}\n");
        let (draft, warnings) = read("list.csv", list, &[]).unwrap();
        assert_eq!(sizes(&draft), [("a", 100_000, 100_000, 1)]);
        assert!(warnings.contains(title), "{warnings}");
    }
}
