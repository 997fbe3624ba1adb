//! A table in a Markdown document, as it is rendered.

use super::header::Header;
use super::looks::Mar;
use super::sheet::Sheet;
use super::vocabulary::Lexicon;
use dicegrid_model::listed;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use std::ops::Range;

/// So many lines above a table may state its unit.
const CAPTION_LINES: usize = 2;

/// Gives nothing unless the text has a table. Of several, one must be a die table.
pub fn read(text: &str, lexicon: Lexicon) -> Result<Option<Sheet>, String> {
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
        scanner.take(event, span)?;
    }
    let lists_dies = |table: &Found| Header::find(&table.sheet, lexicon).is_some();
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

/// Such as `|---|--:|`.
fn is_rule(line: &str) -> bool {
    line.contains('|') && line.contains('-') && line.chars().all(|c| "|-: \t>".contains(c))
}

/// A blank line ends a table, and the rows after it would be lost as plain text.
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

struct Found {
    sheet: Sheet,
    lines: Range<u32>,
}

#[derive(Default)]
struct Scanner<'a> {
    text: &'a str,
    /// Where each line starts.
    starts: Vec<usize>,
    tables: Vec<Found>,
    line: u32,
    column: usize,
    cell: String,
    is_struck: bool,
}

impl Scanner<'_> {
    fn take(&mut self, event: Event, span: Range<usize>) -> Result<(), String> {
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
                if let Some(Found { sheet, .. }) = self.tables.last_mut() {
                    sheet.widths = vec![self.column; sheet.row_count()];
                }
            }
            // Cells beyond the header's are not rendered, but a row with any is in doubt.
            Event::End(TagEnd::TableRow) if cells_in(&self.text[span]) > self.column => {
                self.cell = "…".into();
                self.put()?;
            }
            _ => {}
        }
        Ok(())
    }

    fn html(&mut self, tag: &str) {
        match tag
            .trim_matches(['<', '>', '/', ' '])
            .to_lowercase()
            .as_str()
        {
            "br" => self.cell.push('\n'),
            "s" | "del" | "strike" => self.is_struck = true,
            "b" | "i" | "em" | "strong" | "code" => {}
            // It may be a name such as `bus<3>`, and a raised digit must not join its number.
            _ => self.cell += tag,
        }
    }

    fn line_at(&self, position: usize) -> u32 {
        self.starts.partition_point(|&start| start <= position) as u32
    }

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
        self.tables.push(Found { sheet, lines });
        Ok(())
    }

    fn put(&mut self) -> Result<(), String> {
        let Some(Found { sheet, .. }) = self.tables.last_mut() else {
            return Ok(());
        };
        if self.is_struck {
            (sheet.looks.marred).insert((self.column, self.line), Mar::Struck);
        }
        sheet.put(self.line, self.column, &self.cell, None)?;
        self.column += 1;
        Ok(())
    }
}

/// Up to the last that is not empty.
fn cells_in(row: &str) -> usize {
    let row = row.replace("\\|", "-");
    let row = row.trim_start_matches([' ', '>']);
    let row = row.strip_prefix('|').unwrap_or(row);
    row.trim_end_matches(['|', ' ', '\t', '\n'])
        .split('|')
        .count()
}
