//! Workbooks: xlsx, ods and xls. Each gives sheets with their looks, and one of them is chosen.

mod cell;
mod ods;
mod package;
mod xls;
mod xlsx;

use super::header::Header;
use super::sheet::Sheet;
use super::titles::quoted;
use super::vocabulary::Lexicon;
use dicegrid_model::suggestion;

/// An error is a cause, which the caller places.
type Outcome<T> = Result<T, String>;

#[derive(Clone)]
struct Tab {
    name: String,
    is_hidden: bool,
}

trait Workbook {
    /// Those that hold cells, and no chart.
    fn tabs(&self) -> Vec<Tab>;

    /// Is called at most once for each index into the tabs.
    fn sheet(&mut self, tab: usize) -> Outcome<Sheet>;

    /// Adds the looks that are read only for the sheet that is chosen.
    fn complete(&mut self, _sheet: &mut Sheet) -> Outcome<()> {
        Ok(())
    }
}

pub fn is_start_of_file(bytes: &[u8]) -> bool {
    bytes.starts_with(package::MARK) || bytes.starts_with(xls::MARK)
}

fn open(bytes: &[u8]) -> Outcome<Box<dyn Workbook + '_>> {
    if bytes.starts_with(xls::MARK) {
        return Ok(Box::new(xls::Xls::open(bytes)?));
    }
    let package = package::Package::open(bytes)?;
    Ok(match package.has("content.xml") {
        true => Box::new(ods::Ods::open(package)?),
        false => Box::new(xlsx::Xlsx::open(bytes, package)?),
    })
}

/// The sheet that is `wanted`, or else the only one with a die table. One that is in sight comes
/// before hidden ones.
pub fn read(
    bytes: &[u8],
    wanted: Option<&str>,
    lexicon: Lexicon,
    warn: impl Fn(String),
) -> Outcome<Sheet> {
    let mut workbook = open(bytes)?;
    let all_tabs = workbook.tabs();
    let mut tabs = Vec::from_iter(all_tabs.iter().enumerate());
    tabs.retain(|(_, tab)| wanted.is_none_or(|wanted| tab.name == wanted));
    tabs.sort_by_key(|(_, tab)| tab.is_hidden);

    let mut chosen = None;
    let mut tables = Vec::new();
    for (index, tab) in tabs {
        let sheet = workbook.sheet(index)?;
        let is_table = Header::find(&sheet, lexicon).is_some();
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

    let (rivals, passed_over): (Vec<_>, Vec<_>) =
        (tables.iter()).partition(|other| other.is_hidden == tab.is_hidden);
    let names = |tabs: &[&Tab]| quoted(tabs.iter().map(|tab| tab.name.as_str()));
    if rivals.len() > 1 {
        return Err(format!(
            "several sheets hold a table: {}; pick one with --sheet",
            names(&rivals)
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

fn damaged(cause: impl std::fmt::Display) -> String {
    format!(
        "it is no xlsx, ods or xls workbook, or a damaged one ({cause}); save it as xlsx or as CSV"
    )
}
