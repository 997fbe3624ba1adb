//! The flags that override a job file.
//!
//! They are generated from the table of keys in `dicegrid_input::keys`. Each flag that is given
//! becomes a [`Setting`], so that one reader takes both flags and job files.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use dicegrid_input::Setting;
use dicegrid_input::keys::{self, Description, Flag, Takes};
use dicegrid_model::{Error, Result};
use std::marker::PhantomData;

/// The flags of `pack`.
pub type JobFlags = Flags<WholeJob>;
/// The flags of `export`.
pub type ExportFlags = Flags<Export>;
/// The flags of `recut`.
pub type RecutFlags = Flags<Recut>;
/// The flags of `boxes`.
pub type ListFlags = Flags<ListOptions>;

/// The flags of the set `S` that were given, each with its value.
pub struct Flags<S>(Vec<(KeyFlag, String)>, PhantomData<S>);

/// A set of flags, named by a type because clap asks for a command's flags without a value at hand.
pub trait FlagSet {
    fn flags() -> Vec<KeyFlag>;
}

/// The flags for the keys of a job, and `--set`.
pub struct WholeJob;
/// The flags for the keys that an export may change, and `--set`.
pub struct Export;
/// The flags for the keys that a recut may change, and `--set`.
pub struct Recut;
/// The flags that say how to read a user's list of dies, such as a spreadsheet.
pub struct ListOptions;

impl FlagSet for WholeJob {
    fn flags() -> Vec<KeyFlag> {
        with_set(
            flags_of(&keys::describe()),
            "any key of a job file, such as saw.slots=20",
        )
    }
}

impl FlagSet for Export {
    fn flags() -> Vec<KeyFlag> {
        with_set(
            flags_of(&keys::describe_export()),
            "a key for handing over or for the masks' files, such as anonymous=no",
        )
    }
}

impl FlagSet for Recut {
    fn flags() -> Vec<KeyFlag> {
        with_set(
            flags_of(&keys::describe_recut()),
            "any key of the saw, such as saw.slots=20",
        )
    }
}

/// Appends the flag `--set`. It comes last, so that it wins over the others.
fn with_set(mut flags: Vec<KeyFlag>, what_it_sets: &str) -> Vec<KeyFlag> {
    flags.push(KeyFlag {
        flag: Flag {
            name: "set",
            takes: Takes::Entry("KEY=VALUE"),
            heading: keys::THE_JOB,
            about: None,
        },
        path: String::new(),
        help: format!("Set {what_it_sets}. May be repeated"),
        overrides: Vec::new(),
    });
    flags
}

impl FlagSet for ListOptions {
    fn flags() -> Vec<KeyFlag> {
        flags_of(&keys::describe_list_options())
    }
}

/// A flag that sets a key of the job.
#[derive(Clone)]
pub struct KeyFlag {
    flag: Flag,
    /// The key that it sets, such as `wafer.edge`. It is empty for `--set`.
    path: String,
    help: String,
    /// The other flags of the same key. The last one given counts.
    overrides: Vec<&'static str>,
}

/// Returns the flags of these keys and of all keys within them.
fn flags_of(keys: &[Description]) -> Vec<KeyFlag> {
    let mut flags = Vec::new();
    for (path, key) in keys::with_paths(keys, "") {
        for &flag in &key.flags {
            let about = flag.about.unwrap_or(key.about);
            let help = match (flag.takes, key.default_text) {
                (Takes::Item(_) | Takes::Entry(_) | Takes::FieldOfEntry { .. }, _) => {
                    format!("{about}. May be repeated")
                }
                (Takes::Value(_), Some(usual)) => format!("{about} [default: {usual}]"),
                _ => about.into(),
            };
            let names = key.flags.iter().map(|other| other.name);
            flags.push(KeyFlag {
                flag,
                path: path.clone(),
                help,
                overrides: names.filter(|&name| name != flag.name).collect(),
            });
        }
    }
    flags
}

impl KeyFlag {
    /// Declares the flag to clap.
    fn arg(&self) -> Arg {
        let arg = Arg::new(self.flag.name)
            .long(self.flag.name)
            .help(&self.help)
            .help_heading(self.flag.heading)
            .overrides_with_all(&self.overrides);
        match self.flag.takes {
            Takes::Value(what) => arg.value_name(what),
            Takes::Signed(what) => arg.value_name(what).allow_hyphen_values(true),
            Takes::Item(what) | Takes::Entry(what) | Takes::FieldOfEntry { what, .. } => {
                arg.value_name(what).action(ArgAction::Append)
            }
            Takes::Nothing { .. } => arg.action(ArgAction::SetTrue),
        }
    }

    /// Returns the values that the flag was given. A switch yields the value that it stands for.
    fn values(&self, matches: &ArgMatches) -> Vec<String> {
        match self.flag.takes {
            Takes::Nothing { means } if matches.get_flag(self.flag.name) => vec![means.to_string()],
            Takes::Nothing { .. } => Vec::new(),
            _ => {
                let values = matches.get_many(self.flag.name);
                values.into_iter().flatten().cloned().collect()
            }
        }
    }

    /// Converts one value of the flag to a setting. Fails if `KEY=VALUE` is due and has no `=`.
    fn setting(&self, given: &str) -> Result<Setting> {
        let origin = format!("--{}", self.flag.name);
        let mut key = self.path.clone();
        let mut value = given;
        if let Takes::Entry(_) | Takes::FieldOfEntry { .. } = self.flag.takes {
            let Some((inner_key, inner_value)) = given.split_once('=') else {
                return Err(Error::input(origin, format!("`{given}` is no KEY=VALUE")));
            };
            let dot = if key.is_empty() { "" } else { "." };
            key = format!("{key}{dot}{}", inner_key.trim());
            value = inner_value;
        }
        if let Takes::FieldOfEntry { field, .. } = self.flag.takes {
            key = format!("{key}.{field}");
        }
        Ok(Setting {
            origin,
            key,
            value: value.into(),
        })
    }
}

impl<S> Flags<S> {
    /// Converts the flags to settings for the job's reader.
    pub fn settings(&self) -> Result<Vec<Setting>> {
        self.0
            .iter()
            .map(|(flag, value)| flag.setting(value))
            .collect()
    }
}

impl<S: FlagSet> Args for Flags<S> {
    fn augment_args(command: Command) -> Command {
        command.args(S::flags().iter().map(KeyFlag::arg))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: FlagSet> FromArgMatches for Flags<S> {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let mut given = Vec::new();
        for flag in S::flags() {
            let values = flag.values(matches).into_iter();
            given.extend(values.map(|value| (flag.clone(), value)));
        }
        Ok(Self(given, PhantomData))
    }

    fn update_from_arg_matches(
        &mut self,
        matches: &ArgMatches,
    ) -> std::result::Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
