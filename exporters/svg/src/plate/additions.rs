//! Draws where a plate has its labels and its dicing marks.

use crate::legend::Key;
use crate::page::View;
use crate::palette::{FAINT, GUIDE};
use dicegrid_model::{DicingMark, Label, Workpiece};
use svg::Node;
use svg::node::element::{Group, Title};

/// Returns the drawing, and the legend's keys for it. An anonymous map shows no label, whose length
/// would hint at a name.
pub fn additions(view: View, workpiece: Workpiece) -> (Group, Vec<(Key, &'static str)>) {
    let mut group = Group::new();
    let mut keys = Vec::new();
    let labels = Label::all_on(workpiece);
    if !labels.is_empty() && !workpiece.job.rules.handover.is_anonymous {
        for label in labels {
            let shape = view.rectangle(label.extent()).set("fill", FAINT);
            group.append(shape.add(Title::new(format!("label {}", label.text.to_uppercase()))));
        }
        keys.push((Key::Area(FAINT), "label"));
    }
    let marks = workpiece.dicing_marks();
    if !marks.is_empty() {
        let lines = view.rectangles(marks.into_iter().flat_map(DicingMark::lines));
        // The stroke's width is in twentieths of a pixel. Without it, the lines would be too thin to see.
        group.append(
            lines
                .set("fill", GUIDE)
                .set("stroke", GUIDE)
                .set("stroke-width", 30),
        );
        keys.push((Key::Line(GUIDE), "dicing mark"));
    }
    (group, keys)
}
