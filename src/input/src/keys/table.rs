//! The keys `columns` and `sizes`, which define the column titles and size names that a shuttle
//! uses in its own tables, and the keys that take the dies' places from a list.

use super::description::Shape;
use super::key::{Field, Key, Keys, field};
use super::syntax::{self, Syntax};
use super::{SIDE, SWITCH, THE_JOB, THE_RETICLE, Takes};
use crate::reading::TableOptions;
use crate::table::vocabulary::{self, COLUMN_KEYS};
use dicegrid_model::{Size, suggestion};
use serde_json::json;
use std::sync::LazyLock;

pub(crate) static TABLE_OPTIONS: LazyLock<Keys<TableOptions>> = LazyLock::new(|| {
    let rows = vec![
        Key::only_written(
            "columns",
            "A table's own headers, such as {name: CODE, size: SLOT_SIZE}",
            columns(),
            field!(TableOptions.columns).set,
        )
        .flag("column", Takes::Entry("KEY=HEADER"), THE_JOB)
        .flag_help("A table's own header for a die's key, such as name=CODE"),
        Key::only_written(
            "sizes",
            "Names that a table's size cell may hold, such as {1x1: [3932, 5122]}",
            sizes(),
            field!(TableOptions.sizes).set,
        ),
        Key::only_written(
            "placed",
            "Take the dies' places from a table's x and y columns, or from a layout's top cell",
            syntax::yes_or_no(),
            field!(TableOptions.is_placed).set,
        )
        .flag("placed", SWITCH, THE_RETICLE),
        Key::only_written(
            "reticle_cell",
            "The cell that places the dies, if the layout that `placed` reads has several top cells",
            syntax::text().optional(),
            field!(TableOptions.reticle_cell).set,
        )
        .flag("reticle-cell", Takes::Value("NAME"), THE_RETICLE),
        Key::only_written(
            "not_dies",
            "The cells on that layout that are no dies, such as marks; * stands for any text",
            syntax::text().list(),
            field!(TableOptions.not_dies).set,
        )
        .flag("not-a-die", Takes::Item("NAME"), THE_RETICLE)
        .flag_help("A cell on that layout that is no die, such as a mark; * stands for any text"),
    ];
    Keys::new(TableOptions::default, rows)
});

/// The syntax of `columns`: a map from a die's key to the title of its column. Each field and each
/// title may occur only once.
fn columns() -> Syntax<Vec<(vocabulary::Field, String)>> {
    let keys = COLUMN_KEYS.map(|(key, _)| key);
    let schema = json!({
        "type": "object",
        "propertyNames": {"enum": keys},
        "additionalProperties": {"type": ["string", "number"]},
    });
    Syntax::new(Shape::Value(schema), move |written, context| {
        let mut columns: Vec<(_, String)> = Vec::new();
        context.each_entry(written, "{name: CODE}", |entry, context| {
            let known = COLUMN_KEYS.iter().find(|(key, _)| *key == entry.key);
            let column = context.single(entry, |title| {
                let unknown = || {
                    format!(
                        "a table has no such column; {}",
                        suggestion(entry.key, &keys)
                    )
                };
                let &(_, field) = known.ok_or_else(unknown)?;
                let is_duplicate = |(other, it): &(_, String)| *other == field || it == title;
                match columns.iter().any(is_duplicate) {
                    true => Err("a header and a key go together only once".into()),
                    false => Ok((field, title.into())),
                }
            });
            columns.extend(column);
        });
        Some(columns)
    })
}

/// The syntax of `sizes`: a map from a name to a width and a height.
fn sizes() -> Syntax<Vec<(String, Size)>> {
    let pair = syntax::pair(SIDE, Size::new);
    let mut schema = json!({"type": "object"});
    if let Shape::Value(of_pair) = &pair.shape {
        schema["additionalProperties"] = of_pair.clone();
    }
    Syntax::new(Shape::Value(schema), move |written, context| {
        let mut sizes = Vec::new();
        context.each_entry(written, "{1x1: [3932, 5122]}", |entry, context| {
            sizes.extend((pair.read)(entry, context).map(|size| (entry.key.into(), size)));
        });
        Some(sizes)
    })
}
