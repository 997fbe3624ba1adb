//! YAML that every reader takes the same way.
//!
//! serde_yaml leaves `no`, `1:30` and `1e-6` bare, and PyYAML reads them as a boolean, a number and
//! a text. So names are put in afterwards, quoted, and numbers are written out.

use crate::Program;
use std::fmt::Write;

impl Program {
    pub fn into_yaml(mut self) -> Result<String, String> {
        let names: Vec<String> = self
            .chips
            .iter_mut()
            .map(|chips| std::mem::take(&mut chips.name))
            .collect();
        let mut names = names.iter();
        let mut yaml = String::new();
        for line in serde_yaml::to_string(&self)
            .map_err(|error| error.to_string())?
            .lines()
        {
            let (key, value) = line.rsplit_once(' ').unwrap_or((line, ""));
            let _ = match value.parse::<f64>() {
                _ if value == "''" => writeln!(
                    yaml,
                    "{key} {}",
                    quoted(names.next().map_or("", String::as_str))
                ),
                Ok(number) if value.contains('e') => writeln!(yaml, "{key} {number}"),
                _ => writeln!(yaml, "{line}"),
            };
        }
        Ok(yaml)
    }

    pub fn from_yaml(yaml: &str) -> Result<Self, String> {
        serde_yaml::from_str(yaml).map_err(|error| format!("it is no cut program: {error}"))
    }
}

fn quoted(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        ' '..='~' => c.into(),
        _ if c.is_alphanumeric() => c.into(),
        _ => format!("\\U{:08X}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}
