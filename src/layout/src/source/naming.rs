//! Tells from a file's name what it is meant to be. Only its content decides its format.

/// The extensions of layouts. Formats that dicegrid does not read are among them, since such a file
/// is meant as a layout too.
const LAYOUTS: [&str; 7] = ["gds", "gds2", "gdsii", "oas", "oasis", "cif", "dxf"];
const ARCHIVES: [&str; 8] = ["zip", "tar", "tgz", "tbz2", "txz", "tzst", "7z", "rar"];
const COMPRESSIONS: [&str; 7] = ["gz", "gzip", "br", "xz", "bz2", "zst", "z"];
const BACKUPS: [&str; 3] = ["bak", "old", "orig"];

/// Returns the name without its last extension, or `None` if that is not one of these.
fn strip_extension<'a>(name: &'a str, extensions: &[&str]) -> Option<&'a str> {
    let (stem, found) = name.rsplit_once('.')?;
    let is_found = |extension: &&str| found.eq_ignore_ascii_case(extension);
    (!stem.is_empty() && extensions.iter().any(is_found)).then_some(stem)
}

/// Returns the name without the extensions that packing has added.
fn strip_packing(mut name: &str) -> &str {
    while let Some(inner) =
        strip_extension(name, &COMPRESSIONS).or(strip_extension(name, &ARCHIVES))
    {
        name = inner;
    }
    name
}

/// Returns whether the name has a layout's extension, under any extensions of packing.
pub fn is_layout(name: &str) -> bool {
    strip_extension(strip_packing(name), &LAYOUTS).is_some()
}

/// Returns whether the name has an archive's extension, as `a.zip` and `a.tar.gz` have.
pub fn is_archive(name: &str) -> bool {
    let uncompressed = strip_extension(name, &COMPRESSIONS).unwrap_or(name);
    strip_extension(uncompressed, &ARCHIVES).is_some()
}

/// Returns whether the name is that of a packed file, and does not tell what is inside.
pub fn hides_its_content(name: &str) -> bool {
    let inner = strip_packing(name);
    let is_word = |text: &str| text.bytes().all(|byte| byte.is_ascii_alphabetic());
    let has_extension = inner.rsplit_once('.').is_some_and(|(_, end)| is_word(end));
    is_archive(name) || (inner != name && !has_extension)
}

/// Returns whether the name is that of an earlier part of a split zip archive, such as `a.z01`.
pub fn is_part_of_split_zip(name: &str) -> bool {
    let extension = name.rsplit_once('.').map(|(_, extension)| extension);
    let number = extension.and_then(|it| it.strip_prefix(['z', 'Z']));
    number.is_some_and(|it| it.len() >= 2 && it.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Returns whether the name is that of a backup, such as `a.gds~` or `a.gds.bak`.
pub fn is_backup(name: &str) -> bool {
    let name = strip_packing(name);
    name.ends_with('~') || strip_extension(name, &BACKUPS).is_some()
}

/// Returns whether the path is that of a `._` file, which macOS leaves beside each file that it
/// copies.
pub fn is_resource_fork(path: &str) -> bool {
    let name = path.rsplit(['/', '\\']).next().unwrap_or(path);
    name.starts_with("._")
}

/// Returns a file's name without its extensions. A die that comes from the file is called so.
pub fn stem(name: &str) -> &str {
    let inner = strip_packing(name);
    match strip_extension(inner, &LAYOUTS) {
        Some(stem) => stem,
        // In `pll_v1.2.zip`, what follows the first dot is no extension.
        None if is_archive(name) => inner,
        None => inner.rsplit_once('.').map_or(inner, |(stem, _)| stem),
    }
}
