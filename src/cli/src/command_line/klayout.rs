//! Installs the KLayout package. Its files are embedded in the command, so that this needs no
//! checkout.

use dicegrid_model::{Error, Result};
use std::path::PathBuf;
use std::{env, fs};

/// Pairs each name with the content of that file in `src/klayout`.
macro_rules! package {
    ($($name:literal),* $(,)?) => {
        [$(($name, include_str!(concat!("../../../klayout/", $name)))),*]
    };
}

/// The package's files, each as its path and its content.
const FILES: [(&str, &str); 10] = package![
    "grain.xml",
    "pymacros/dicegrid.lym",
    "python/dicegrid_klayout/__init__.py",
    "python/dicegrid_klayout/choices.py",
    "python/dicegrid_klayout/command.py",
    "python/dicegrid_klayout/dialog.py",
    "python/dicegrid_klayout/form.py",
    "python/dicegrid_klayout/reticle.py",
    "python/dicegrid_klayout/widgets.py",
    "python/dicegrid_klayout/wording.py",
];
/// The file that tells the package how to start this command. KLayout is often started from a
/// desktop, whose `PATH` does not lead to it.
const COMMAND_FILE: &str = "python/dicegrid_klayout/command.json";

/// Writes the package into KLayout's folder `home`, or into the default one. Returns the package's
/// folder.
pub fn install(home: Option<PathBuf>) -> Result<PathBuf> {
    let usual = if cfg!(windows) { "KLayout" } else { ".klayout" };
    let home = home.or_else(|| Some(env::home_dir()?.join(usual)));
    let home = home.ok_or_else(|| Error::input("--home", "name KLayout's own folder"))?;
    let package = home.join("salt/dicegrid");
    let command = command_as_json()?;
    for (name, content) in FILES.into_iter().chain([(COMMAND_FILE, command.as_str())]) {
        let path = package.join(name);
        let folder = path.parent().unwrap_or(&package);
        let written = fs::create_dir_all(folder).and_then(|()| fs::write(&path, content));
        written.map_err(|error| Error::io(path.display(), error))?;
    }
    Ok(package)
}

/// Returns the program and arguments that start this command, as a JSON list.
fn command_as_json() -> Result<String> {
    let words = dicegrid_daemon::command_line().map_err(|error| Error::io("dicegrid", error))?;
    let words = words.into_iter().map(|word| word.into_string());
    let words: std::result::Result<Vec<String>, _> = words.collect();
    let words = words.map_err(|word| Error::input(word.display(), "the path is not UTF-8"))?;
    Ok(serde_json::json!(words).to_string())
}
