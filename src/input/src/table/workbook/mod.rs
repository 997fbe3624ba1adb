//! Reads xlsx, ods and xls workbooks, and chooses the sheet that holds the table.

mod cell;
mod ods;
mod package;
mod xls;
mod xlsx;

use super::header::Header;
use super::sheet::Sheet;
use super::titles::quoted;
use super::vocabulary::HeaderRules;
use dicegrid_model::suggestion;

/// A value, or an error message to which the caller adds the place.
type Outcome<T> = Result<T, String>;

/// The name and visibility of a sheet, which are what a spreadsheet's tab for it shows.
#[derive(Clone)]
struct Tab {
    name: String,
    is_hidden: bool,
}

/// An open workbook in any of the formats.
trait Workbook {
    /// Lists the worksheets, without the sheets that are only charts.
    fn tabs(&self) -> Vec<Tab>;

    /// Reads the sheet with this index into [`Self::tabs`]. Call it at most once for each index.
    fn sheet(&mut self, tab: usize) -> Outcome<Sheet>;

    /// Adds the formatting that is read only for the chosen sheet, to save time on the others.
    fn complete(&mut self, _sheet: &mut Sheet) -> Outcome<()> {
        Ok(())
    }
}

/// Whether a file starts with the magic number of a workbook format.
pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(package::MAGIC) || bytes.starts_with(xls::MAGIC)
}

/// Opens a workbook in the format that its content shows.
fn open(bytes: &[u8]) -> Outcome<Box<dyn Workbook + '_>> {
    if bytes.starts_with(xls::MAGIC) {
        return Ok(Box::new(xls::Xls::open(bytes)?));
    }
    let package = package::Package::open(bytes)?;
    Ok(match package.has("content.xml") {
        true => Box::new(ods::Ods::open(package)?),
        false => Box::new(xlsx::Xlsx::open(bytes, package)?),
    })
}

/// Reads the sheet named `wanted`, or else the only sheet with a known header. Visible sheets take
/// precedence over hidden ones.
pub fn read(
    bytes: &[u8],
    wanted: Option<&str>,
    header_rules: HeaderRules,
    warn: impl Fn(String),
) -> Outcome<Sheet> {
    let mut workbook = open(bytes)?;
    let all_tabs = workbook.tabs();
    let mut tabs = Vec::from_iter(all_tabs.iter().enumerate());
    tabs.retain(|(_, tab)| wanted.is_none_or(|wanted| tab.name == wanted));
    tabs.sort_by_key(|(_, tab)| tab.is_hidden);

    // Choose the first sheet with a header. If none has one, choose the first sheet, so that the
    // caller can say what it lacks.
    let mut chosen = None;
    let mut tables = Vec::new();
    for (index, tab) in tabs {
        let sheet = workbook.sheet(index)?;
        let is_table = Header::find(&sheet, header_rules).is_some();
        if chosen.is_none() || (is_table && tables.is_empty()) {
            chosen = Some((tab, sheet));
        }
        tables.extend(is_table.then_some(tab));
    }
    let Some((tab, mut sheet)) = chosen else {
        let names = Vec::from_iter(all_tabs.iter().map(|tab| &tab.name));
        return Err(match wanted {
            Some(name) => format!("there is no sheet `{name}`; {}", suggestion(name, &names)),
            None => "the workbook has no sheet".into(),
        });
    };

    // A second table is an error, unless it is hidden and the chosen one is not.
    let (candidates, passed_over): (Vec<_>, Vec<_>) =
        (tables.iter()).partition(|other| other.is_hidden == tab.is_hidden);
    let names = |tabs: &[&Tab]| quoted(tabs.iter().map(|tab| tab.name.as_str()));
    if candidates.len() > 1 {
        return Err(format!(
            "several sheets hold a table: {}; pick one with --sheet",
            names(&candidates)
        ));
    }
    if !passed_over.is_empty() {
        warn(format!(
            "hidden sheets hold a table too, and are left out: {}",
            names(&passed_over)
        ));
    }
    if tab.is_hidden {
        warn(format!(
            "the table is taken from the sheet `{}`, which is hidden",
            tab.name
        ));
    }
    sheet.name = Some(tab.name.clone());
    workbook.complete(&mut sheet)?;
    Ok(sheet)
}

/// Returns the message for a file that cannot be read as a workbook.
fn damaged(cause: impl std::fmt::Display) -> String {
    format!(
        "it is no xlsx, ods or xls workbook, or a damaged one ({cause}); save it as xlsx or as CSV"
    )
}
