//! Reads a table from a Markdown document. A cell's text is what a renderer would show, without the
//! markup.

use super::formatting::Distortion;
use super::header::Header;
use super::sheet::Sheet;
use super::vocabulary::HeaderRules;
use dicegrid_model::listed;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use std::ops::Range;

/// The number of lines above a table, not counting blank ones, in which a caption may state its
/// unit.
const CAPTION_LINES: usize = 2;

/// Returns the document's table, or `None` if the text has no Markdown table. Of several tables,
/// the one with a known header is chosen, and it is an error if more than one has.
pub fn read(text: &str, header_rules: HeaderRules) -> Result<Option<Sheet>, String> {
    let mut pairs = text.lines().zip(text.lines().skip(1));
    let Some(header) = pairs.position(|(above, line)| is_rule(line) && above.contains('|')) else {
        return Ok(None);
    };
    let mut scanner = Scanner {
        text,
        starts: Vec::from_iter(
            [0].into_iter()
                .chain(text.match_indices('\n').map(|it| it.0 + 1)),
        ),
        ..Scanner::default()
    };
    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH;
    for (event, span) in Parser::new_ext(text, options).into_offset_iter() {
        scanner.handle(event, span)?;
    }
    let lists_dies = |table: &FoundTable| Header::find(&table.sheet, header_rules).is_some();
    let (of_dies, others): (Vec<_>, Vec<_>) = scanner.tables.into_iter().partition(lists_dies);
    if of_dies.len() > 1 {
        let lines = listed(of_dies.iter().map(|table| table.lines.start));
        return Err(format!(
            "several tables list dies, in the lines {lines}; keep one"
        ));
    }
    let Some(table) = of_dies.into_iter().chain(others).next() else {
        return Err(format!(
            "line {} starts no Markdown table: it is indented, or the rule below it has another \
             number of cells",
            header + 1
        ));
    };
    expect_no_loose_rows(text, table.lines.end)?;
    Ok(Some(table.sheet))
}

/// Whether a line is the delimiter row below a table's header, such as `|---|--:|`.
fn is_rule(line: &str) -> bool {
    line.contains('|') && line.contains('-') && line.chars().all(|c| "|-: \t>".contains(c))
}

/// Fails if the first text after a table, from the line `end` on, looks like another of its rows. A
/// blank line ends a table, so rows after one would be lost silently.
fn expect_no_loose_rows(text: &str, end: u32) -> Result<(), String> {
    let lines = text.lines().zip(1..).skip(end as usize - 1);
    let mut after = lines.filter(|(line, _)| !line.trim().is_empty());
    let first = after.next();
    let starts_table = after.next().is_some_and(|(line, _)| is_rule(line));
    match first {
        Some((line, number)) if line.matches('|').count() > 1 && !starts_table => Err(format!(
            "line {number} looks like a row, but the table has ended; remove the gap above it"
        )),
        _ => Ok(()),
    }
}

/// A table of the document, with the lines that it spans.
struct FoundTable {
    sheet: Sheet,
    lines: Range<u32>,
}

/// Collects a document's tables from the Markdown parser's events.
#[derive(Default)]
struct Scanner<'a> {
    text: &'a str,
    /// The byte offset at which each line starts.
    starts: Vec<usize>,
    tables: Vec<FoundTable>,
    /// The line of the cell that is being read, which the fields below describe further.
    line: u32,
    column: usize,
    cell: String,
    is_struck: bool,
}

impl Scanner<'_> {
    fn handle(&mut self, event: Event, span: Range<usize>) -> Result<(), String> {
        match event {
            Event::Start(Tag::Table(_)) => self.open_table(span)?,
            Event::Start(Tag::TableHead | Tag::TableRow) => {
                self.line = self.line_at(span.start);
                self.column = 0;
            }
            Event::Start(Tag::TableCell) => {
                self.cell.clear();
                self.is_struck = false;
            }
            Event::Start(Tag::Strikethrough) => self.is_struck = true,
            Event::Text(text) | Event::Code(text) => self.cell += &text,
            Event::InlineHtml(tag) => self.html(&tag),
            Event::End(TagEnd::TableCell) => self.put()?,
            Event::End(TagEnd::TableHead) => {
                if let Some(FoundTable { sheet, .. }) = self.tables.last_mut() {
                    sheet.widths = vec![self.column; sheet.row_count()];
                }
            }
            // The parser drops cells beyond the header's. Add a placeholder for them, so that the
            // row is refused as too long.
            Event::End(TagEnd::TableRow) if cells_in(&self.text[span]) > self.column => {
                self.cell = "…".into();
                self.put()?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Applies an inline HTML tag to the current cell.
    fn html(&mut self, tag: &str) {
        match tag
            .trim_matches(['<', '>', '/', ' '])
            .to_lowercase()
            .as_str()
        {
            "br" => self.cell.push('\n'),
            "s" | "del" | "strike" => self.is_struck = true,
            "b" | "i" | "em" | "strong" | "code" => {}
            // Any other tag stays in the text. It may be part of a name such as `bus<3>`, and
            // dropping `<sup>` would join a footnote's digit to a number.
            _ => self.cell += tag,
        }
    }

    /// Returns the line, counted from 1, that holds a byte offset.
    fn line_at(&self, position: usize) -> u32 {
        self.starts.partition_point(|&start| start <= position) as u32
    }

    /// Starts a new table. Captions above it that state a unit become its first rows.
    fn open_table(&mut self, span: Range<usize>) -> Result<(), String> {
        let lines = self.line_at(span.start)..self.line_at(span.end - 1) + 1;
        let mut sheet = Sheet::default();
        sheet.is_text = true;
        let earliest = self.tables.last().map_or(1, |table| table.lines.end);
        let text_of = |line: u32| self.text[self.starts[line as usize - 1]..].lines().next();
        let above = (earliest..lines.start)
            .rev()
            .filter_map(|line| Some((line, text_of(line)?)));
        let captions = above
            .filter(|(_, text)| !text.trim().is_empty())
            .take(CAPTION_LINES);
        for (line, caption) in Vec::from_iter(captions).into_iter().rev() {
            if super::titles::unit_in_caption(caption).is_some() {
                sheet.put(line, 0, caption, None)?;
            }
        }
        self.tables.push(FoundTable { sheet, lines });
        Ok(())
    }

    /// Adds the finished cell to the current table.
    fn put(&mut self) -> Result<(), String> {
        let Some(FoundTable { sheet, .. }) = self.tables.last_mut() else {
            return Ok(());
        };
        if self.is_struck {
            (sheet.formatting.distorted).insert((self.column, self.line), Distortion::Struck);
        }
        sheet.put(self.line, self.column, &self.cell, None)?;
        self.column += 1;
        Ok(())
    }
}

/// Counts the cells in a row's source text, up to the last that is not empty.
fn cells_in(row: &str) -> usize {
    let row = row.replace("\\|", "-");
    let row = row.trim_start_matches([' ', '>']);
    let row = row.strip_prefix('|').unwrap_or(row);
    row.trim_end_matches(['|', ' ', '\t', '\n'])
        .split('|')
        .count()
}
