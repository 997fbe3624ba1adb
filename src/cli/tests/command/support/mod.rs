pub mod gds;
pub mod oas;

use serde_json::Value;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};
use std::{fs, io::Read, io::Write};

pub const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples");

/// A folder to run the command in.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    /// Every entry of a folder, with its bytes.
    pub fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        let entries = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        entries
            .map(|entry| {
                (
                    entry.file_name().into_string().unwrap(),
                    fs::read(entry.path()).unwrap_or_default(),
                )
            })
            .collect()
    }

    /// Every file at any depth below a folder, by its path from there, with its bytes as text.
    pub fn tree(&self, folder: &str) -> BTreeMap<String, String> {
        let mut tree = BTreeMap::new();
        for (name, bytes) in self.files(folder) {
            let path = format!("{folder}/{name}");
            if self.path(&path).is_dir() {
                let inner = self.tree(&path).into_iter();
                tree.extend(inner.map(|(inner, text)| (format!("{name}/{inner}"), text)));
            } else {
                tree.insert(name, String::from_utf8_lossy(&bytes).into());
            }
        }
        tree
    }

    /// `@` stands for the folder of examples.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dicegrid"));
        command.args(
            line.split_whitespace()
                .map(|word| word.replace('@', EXAMPLES)),
        );
        command
            .current_dir(self.0.path())
            .env_remove("SOURCE_DATE_EPOCH")
            .env_remove("DICEGRID_TOKEN_FILE");
        command
    }

    /// The command, as an argument of another.
    pub fn wrapped(&self, mut wrapper: Command, command: &Command) -> Command {
        wrapper
            .arg(command.get_program())
            .args(command.get_args())
            .current_dir(self.0.path());
        wrapper
    }

    /// Waits until the run has made its own folder within `out`. Its signal handlers are in place
    /// by then.
    pub fn start(&self, command: &mut Command, out: &str) -> Child {
        let staged = || {
            let entries = fs::read_dir(self.path(out)).into_iter().flatten().flatten();
            entries
                .filter(|entry| entry.path().join("new").exists())
                .count()
        };
        let before = staged();
        let run = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        while staged() == before {
            std::thread::yield_now();
        }
        run
    }

    /// Gives all that it printed.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        printed(&self.command(line).output().unwrap(), 0)
    }

    #[track_caller]
    pub fn assert_is_in_the_manual(&self, map: &str, copy: &str) {
        let is_current = self.text(map) == project_file(&format!("docs/{copy}"));
        assert!(is_current, "docs/{copy} is out of date: copy {map} over it");
    }

    #[track_caller]
    pub fn fails(&self, line: &str, status: i32, causes: &[&str]) {
        assert_mentions(
            &printed(&self.command(line).output().unwrap(), status),
            causes,
        );
    }
}

#[track_caller]
pub fn printed(output: &Output, status: i32) -> String {
    let mut text = String::new();
    output
        .stdout
        .chain(&output.stderr[..])
        .read_to_string(&mut text)
        .unwrap();
    assert_eq!(output.status.code(), Some(status), "{text}");
    text
}

/// Reads a file of the project, by its path from the root.
pub fn project_file(name: &str) -> String {
    fs::read_to_string(format!("{EXAMPLES}/../{name}")).unwrap()
}

/// On Windows, a slash in a part may stand for a backslash.
#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    let with_slashes = text.replace(std::path::MAIN_SEPARATOR, "/");
    for part in parts {
        let is_there = text.contains(part) || with_slashes.contains(part);
        assert!(is_there, "`{part}` is not in: {text}");
    }
}

/// Ends the search of a run that has `--stop-on-input`.
pub fn request_stop(run: &mut Child) {
    writeln!(run.stdin.as_mut().unwrap()).unwrap();
}

#[cfg(unix)]
pub fn signal(run: &Child, name: &str) {
    assert!(
        Command::new("kill")
            .args([format!("-{name}"), run.id().to_string()])
            .status()
            .unwrap()
            .success()
    );
}

/// A list that takes far longer to prove than any test waits.
pub fn hard_list() -> String {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..300).fold("name,width,height\n".into(), |list, index| {
        format!(
            "{list}d{index},{},{}\n",
            rng.u32(800..6_000),
            rng.u32(800..6_000)
        )
    })
}
