//! The frame of an HTML page, which the report and the customers' pages share.

use maud::{DOCTYPE, Markup, PreEscaped, html};

/// The content security policy, which forbids the page to load anything from elsewhere.
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; \
                      script-src 'unsafe-inline'";

/// A tag near the start of every page, which tells it from one that a user has written.
pub const SIGNATURE: &str = r#"<meta name="generator" content="dicegrid">"#;

/// A tag that tells which wording a page has. `check` compares all of a page's text only if it has
/// this one, so a release that changes any word must change the number.
pub const WORDING: &str = r#"<meta name="dicegrid-wording" content="2">"#;

/// Renders a whole page. `style` is its CSS.
pub fn page(title: &str, style: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                (PreEscaped(SIGNATURE))
                (PreEscaped(WORDING))
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(style)) }
            }
            body { (body) }
        }
    };
    page.into_string() + "\n"
}

/// Whether a text has the start and the end of such a page.
pub fn is_whole(page: &str) -> bool {
    page.starts_with("<!DOCTYPE html>") && page.trim_end().ends_with("</html>")
}
