//! Maps the labels by which a job refers to its layouts to the files on this machine.
//!
//! A file has three names. Its *label* stands in the job and in `result.json`, and is usually its
//! path from the output folder. Its *name* is what the user typed, and appears in messages. Its
//! *path* is where it is opened.

use dicegrid_layout::Source;
use dicegrid_model::{Error, Job, Result, escaped};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

/// The most words that the name of a file may have to be recognised in a message.
const MOST_WORDS: usize = 32;

/// The layout files of a run, by their labels. No layout is opened that is not listed here.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Sources(pub BTreeMap<String, SourceFile>);

/// One layout file on this machine.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SourceFile {
    /// The name by which messages refer to the file.
    pub name: String,
    #[serde(with = "crate::any_path")]
    pub path: PathBuf,
}

/// The source of each file that a job names, or the error if it is not listed, by its label.
pub(crate) type SourcesByLabel = BTreeMap<String, Result<Source>>;

impl Sources {
    /// Takes the job's layout files as paths, and as their own labels.
    pub(crate) fn as_named<S>(job: &Job<S>) -> Self {
        let entry = |(label, _): (&String, _)| {
            let (name, path) = (label.clone(), label.into());
            (label.clone(), SourceFile { name, path })
        };
        Self(job.files().map(entry).collect())
    }

    /// Takes the job's layout files as paths from `base`, and labels each with its path from `out`.
    pub(crate) fn relative_to<S>(job: &mut Job<S>, base: &Path, out: &Path) -> Result<Self> {
        let out = resolved(out)?;
        let mut sources = Self::default();
        let mut labels = BTreeMap::new();
        job.relabel_files(|file| {
            if !labels.contains_key(file) {
                labels.insert(file.to_owned(), sources.add(&base.join(file), &out)?);
            }
            Ok(labels[file].clone())
        })?;
        Ok(sources)
    }

    /// Adds a file, and returns its label.
    fn add(&mut self, typed: &Path, out: &Path) -> Result<String> {
        // A link to a customer's latest revision stays a link, so only its folder is resolved.
        let folder = resolved(typed.parent().unwrap_or(Path::new("")))?;
        let path = folder.join(typed.file_name().unwrap_or_default());
        // On Windows, no relative path leads to another drive or share.
        let has_same_root = path.components().next() == out.components().next();
        let relative = pathdiff::diff_paths(&path, out).filter(|_| has_same_root);
        let relative = relative.unwrap_or_else(|| path.clone());
        let Some(label) = relative.to_str() else {
            return Err(Error::input(typed.display(), "the path is not UTF-8"));
        };
        let label = label.replace(MAIN_SEPARATOR, "/");
        let name = typed.display().to_string();
        self.0.insert(label.clone(), SourceFile { name, path });
        Ok(label)
    }

    /// Returns the name of the file with this label. Any other text is returned unchanged.
    pub(crate) fn name_of<'a>(&'a self, label: &'a str) -> &'a str {
        self.0.get(label).map_or(label, |file| &file.name)
    }

    /// Rewrites a server's message so that it has the user's names for files in place of their labels.
    pub fn as_typed(&self, message: &str) -> String {
        let name_for = |label: &str| Some(self.0.get(label)?.name.clone());
        escaped(&with_names_replaced(message, name_for))
    }

    pub(crate) fn short_names(&self, job: &Job) -> ShortNames {
        let by_label = job.short_file_names().into_iter();
        let by_name =
            by_label.map(|(label, short)| (escaped(self.name_of(label)), escaped(&short)));
        ShortNames(by_name.collect())
    }

    /// Removes the files that cannot be opened, and returns their errors by their labels.
    pub fn take_unreadable(&mut self) -> BTreeMap<String, Error> {
        let failure = |label: &String| Some((label.clone(), self.get(label).ok()?.probe().err()?));
        let unreadable: BTreeMap<_, _> = self.0.keys().filter_map(failure).collect();
        self.0.retain(|label, _| !unreadable.contains_key(label));
        unreadable
    }

    pub(crate) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.values().map(|file| &file.path)
    }

    /// Looks up every file that a job names.
    pub(crate) fn of<S>(&self, job: &Job<S>) -> SourcesByLabel {
        let labels = BTreeSet::from_iter(job.files().map(|(label, _)| label));
        let entry = |label: &String| (label.clone(), self.get(label));
        labels.into_iter().map(entry).collect()
    }

    fn get(&self, label: &str) -> Result<Source> {
        match self.0.get(label) {
            Some(file) => Ok(Source::file(&file.name, &file.path)),
            None => Err(Error::input(
                label,
                "the job names this layout, but it was not sent",
            )),
        }
    }
}

/// What a report calls each of a job's files, by the name that a warning gives it.
pub(crate) struct ShortNames(HashMap<String, String>);

impl ShortNames {
    pub fn put_into(&self, warnings: &[String]) -> Vec<String> {
        let short_name = |name: &str| self.0.get(name).cloned();
        let shortened = warnings
            .iter()
            .map(|it| with_names_replaced(it, short_name));
        shortened.collect()
    }
}

/// Replaces the names of files in a message. At the start of each word, it takes the longest run of
/// words for which `replacement` gives a text.
fn with_names_replaced(message: &str, replacement: impl Fn(&str) -> Option<String>) -> String {
    let mut replaced = String::new();
    let mut rest = message;
    while !rest.is_empty() {
        let ends = rest.match_indices([':', ',', ';', ' ']).map(|(end, _)| end);
        let ends = ends.chain([rest.len()]).take(MOST_WORDS);
        let name_up_to = |end: usize| Some((end, replacement(&rest[..end])?));
        if let Some((end, name)) = ends.filter_map(name_up_to).last() {
            replaced += &name;
            rest = &rest[end..];
        }
        let (word, after) = rest.split_at(rest.find(' ').map_or(rest.len(), |end| end + 1));
        replaced += word;
        rest = after;
    }
    replaced
}

/// Shortens the paths of these files, and of their folders, to their last parts. A report is sent to
/// others, who should not see where the files lie.
pub(crate) fn without_folders<'a>(
    warnings: Vec<String>,
    files: impl Iterator<Item = &'a Path>,
) -> Vec<String> {
    let paths = HashSet::<&Path>::from_iter(files.flat_map(Path::ancestors));
    let last_part = |text: &str| {
        let last = paths.get(Path::new(text))?.components().next_back()?;
        Some(last.as_os_str().to_string_lossy().into_owned())
    };
    let shortened = warnings.iter().map(|it| with_names_replaced(it, last_part));
    shortened.collect()
}

/// Makes a path absolute, and resolves its links as far as it exists.
fn resolved(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(Path::new(".").join(path))
        .map_err(|error| Error::io(path.display(), error))?;
    let mut resolved = PathBuf::new();
    for part in absolute.components() {
        if part == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(part);
        }
        // A drive without its root, such as `Z:`, would mean the working folder on that drive.
        if !matches!(part, Component::Prefix(_)) {
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    Ok(in_usual_form(resolved))
}

/// Rewrites the paths that `canonicalize` gives on Windows as users know them: `\\?\C:\a` as `C:\a`,
/// and `\\?\UNC\host\share` as `\\host\share`.
fn in_usual_form(path: PathBuf) -> PathBuf {
    let Some(rest) = path.to_str().and_then(|text| text.strip_prefix(r"\\?\")) else {
        return path;
    };
    match rest.strip_prefix(r"UNC\") {
        Some(share) => format!(r"\\{share}").into(),
        None if rest.get(1..3) == Some(r":\") => rest.into(),
        None => path,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drives_and_shares_lose_their_prefix_and_other_paths_stay() {
        for (canonical, usual) in [
            (r"\\?\D:\masks", r"D:\masks"),
            (r"\\?\UNC\server\masks\7", r"\\server\masks\7"),
            (r"\\?\Volume{1}\masks", r"\\?\Volume{1}\masks"),
            ("/masks", "/masks"),
        ] {
            assert_eq!(in_usual_form(canonical.into()).to_str(), Some(usual));
        }
    }
}
