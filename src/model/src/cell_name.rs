//! The names of cells: what GDSII allows in them, and the patterns that select them.

/// The longest cell name that the GDSII standard allows, and so one that every tool accepts.
pub const SHORT_NAME: usize = 32;

/// Whether the GDSII standard allows a character in a cell's name.
pub fn is_legal_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_?$".contains(c)
}

/// Removes the `$1`, `$2$1` and so on that KLayout appends to the names of further copies of a
/// cell. Returns `None` if the name has no such suffix.
pub fn without_copy_suffix(name: &str) -> Option<&str> {
    let (stem, number) = name.rsplit_once('$')?;
    let is_number = !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| without_copy_suffix(stem).unwrap_or(stem))
}

/// Whether a whole name matches a pattern, in which `*` matches any text.
pub fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let rest = name.strip_prefix(parts.next().unwrap_or_default());
    let Some(last) = parts.next_back() else {
        return rest == Some("");
    };
    let rest = rest.and_then(|rest| rest.strip_suffix(last));
    rest.and_then(|rest| parts.try_fold(rest, |rest, part| Some(rest.split_once(part)?.1)))
        .is_some()
}
