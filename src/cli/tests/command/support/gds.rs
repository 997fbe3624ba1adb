//! Small GDSII files, byte by byte, so that tests can make the odd ones too.

pub type Bytes = Vec<u8>;

pub fn record(kind: u8, data_type: u8, data: &[u8]) -> Bytes {
    let length = data.len().next_multiple_of(2);
    (length as u16 + 4)
        .to_be_bytes()
        .into_iter()
        .chain([kind, data_type])
        .chain(data.iter().copied().chain([0]).take(length))
        .collect()
}

pub fn shorts(kind: u8, values: &[u16]) -> Bytes {
    record(
        kind,
        2,
        &values
            .iter()
            .flat_map(|value| value.to_be_bytes())
            .collect::<Bytes>(),
    )
}

pub fn longs(kind: u8, values: &[i32]) -> Bytes {
    record(
        kind,
        3,
        &values
            .iter()
            .flat_map(|value| value.to_be_bytes())
            .collect::<Bytes>(),
    )
}

fn real(value: f64) -> [u8; 8] {
    let exponent = (value.log2() / 4.0).floor() as i32 + 1;
    let bits =
        ((exponent + 64) as u64) << 56 | (value / 16f64.powi(exponent) * 2f64.powi(56)) as u64;
    if value == 0.0 {
        [0; 8]
    } else {
        bits.to_be_bytes()
    }
}

pub fn element(kind: u8, parts: &[Bytes]) -> Bytes {
    [record(kind, 0, &[]), parts.concat(), record(0x11, 0, &[])].concat()
}

/// `extra` records go after the points.
pub fn polygon(layer: u16, points: &[i32], extra: &[Bytes]) -> Bytes {
    element(
        0x08,
        &[
            shorts(0x0d, &[layer]),
            shorts(0x0e, &[0]),
            longs(0x10, points),
            extra.concat(),
        ],
    )
}

pub fn rect(layer: u16, [left, bottom, right, top]: [i32; 4]) -> Bytes {
    polygon(
        layer,
        &[
            left, bottom, right, bottom, right, top, left, top, left, bottom,
        ],
        &[],
    )
}

pub fn path(kind: u16, width: i32, extensions: [i32; 2], points: &[i32]) -> Bytes {
    let extensions = if kind == 4 {
        [longs(0x30, &extensions[..1]), longs(0x31, &extensions[1..])].concat()
    } else {
        Vec::new()
    };
    element(
        0x09,
        &[
            shorts(0x0d, &[2]),
            shorts(0x0e, &[0]),
            shorts(0x21, &[kind]),
            longs(0x0f, &[width]),
            extensions,
            longs(0x10, points),
        ],
    )
}

pub fn text(string: &[u8], at: [i32; 2]) -> Bytes {
    element(
        0x0c,
        &[
            shorts(0x0d, &[63]),
            shorts(0x16, &[0]),
            longs(0x10, &at),
            record(0x19, 6, string),
        ],
    )
}

pub fn place(cell: &str, at: [i32; 2]) -> Bytes {
    element(0x0a, &[record(0x12, 6, cell.as_bytes()), longs(0x10, &at)])
}

pub fn place_transformed(
    cell: &str,
    flags: u16,
    magnification: f64,
    degrees: f64,
    at: [i32; 2],
) -> Bytes {
    let transform = [
        record(0x1a, 1, &flags.to_be_bytes()),
        record(0x1b, 5, &real(magnification)),
        record(0x1c, 5, &real(degrees)),
    ];
    element(
        0x0a,
        &[
            record(0x12, 6, cell.as_bytes()),
            transform.concat(),
            longs(0x10, &at),
        ],
    )
}

pub fn array(cell: &str, repeats: [u16; 2], points: [i32; 6]) -> Bytes {
    element(
        0x0b,
        &[
            record(0x12, 6, cell.as_bytes()),
            shorts(0x13, &repeats),
            longs(0x10, &points),
        ],
    )
}

pub fn cell(name: &str, elements: &[Bytes]) -> Bytes {
    [
        shorts(0x05, &[0; 12]),
        record(0x06, 6, name.as_bytes()),
        elements.concat(),
        record(0x07, 0, &[]),
    ]
    .concat()
}

pub fn library_in(nanometres: f64, cells: &[Bytes]) -> Bytes {
    let units = record(
        0x03,
        5,
        &[real(nanometres * 1e-3), real(nanometres * 1e-9)].concat(),
    );
    [
        shorts(0x00, &[600]),
        shorts(0x01, &[0; 12]),
        record(0x02, 6, b"LIB"),
        units,
        cells.concat(),
        record(0x04, 0, &[]),
    ]
    .concat()
}

pub fn library(cells: &[Bytes]) -> Bytes {
    library_in(1.0, cells)
}

/// One cell `TOP` with these elements.
pub fn design(elements: &[Bytes]) -> Bytes {
    library(&[cell("TOP", elements)])
}

/// How often a mask holds these bytes.
pub fn occurrences(mask: &[u8], part: &[u8]) -> usize {
    mask.windows(part.len())
        .filter(|window| *window == part)
        .count()
}

pub fn replaced(mask: &[u8], old: &[u8], new: &[u8]) -> Bytes {
    let at = mask
        .windows(old.len())
        .position(|window| window == old)
        .unwrap();
    [&mask[..at], new, &mask[at + old.len()..]].concat()
}
