//! Holds the objectives that jobs can name, and configures the one that a job asks for.

use crate::{Binding, Instance, Libraries, Plugin, monotonicity};
use dicegrid_model::{Error, ErrorKind, Job, Result, Rules, suggestion};
use std::path::{Path, PathBuf};
use std::{collections::BTreeMap, sync::LazyLock};

/// The available plugins, by name.
#[derive(Clone, Debug)]
pub struct Registry {
    plugins: BTreeMap<String, Plugin>,
    /// The function that is called before a plugin is configured for a job.
    announce: fn(&Plugin),
}

impl Registry {
    /// Returns a registry of the four standard objectives, which are linked into this program.
    pub fn linked() -> Self {
        static LINKED: LazyLock<Registry> = LazyLock::new(|| {
            let plugins = [
                Plugin::linked::<dicegrid_area::Area>(),
                Plugin::linked::<dicegrid_aspect::Aspect>(),
                Plugin::linked::<dicegrid_diameter::Diameter>(),
                Plugin::linked::<dicegrid_weighted::Weighted>(),
            ];
            Registry {
                plugins: plugins
                    .into_iter()
                    .flatten()
                    .map(|plugin| (plugin.name.clone(), plugin))
                    .collect(),
                announce: |_| {},
            }
        });
        LINKED.clone()
    }

    /// Loads every shared library in `folders`. Each replaces an earlier objective of its name.
    pub fn with_folders(self, folders: &[PathBuf]) -> Result<Self> {
        let load = |path: &PathBuf| Plugin::load(path, Binding::ProcessFirst);
        self.with_libraries(&Libraries::named(folders)?, load)
    }

    /// Loads each of the libraries with `load`. A plugin replaces an objective of the same name
    /// that was registered before, but two of these libraries must not share a name.
    pub fn with_libraries<L: AsRef<Path>>(
        mut self,
        libraries: &[L],
        load: impl Fn(&L) -> std::result::Result<Plugin, String>,
    ) -> Result<Self> {
        let mut loaded: BTreeMap<String, &Path> = BTreeMap::new();
        for library in libraries {
            let path = library.as_ref();
            let refusal = |why: String| Error::new(ErrorKind::Plugin, path.display(), why);
            let plugin = load(library).map_err(refusal)?;
            let same_name = loaded.insert(plugin.name.clone(), path);
            if let Some(other) = same_name.filter(|other| *other != path) {
                return Err(refusal(format!(
                    "the name `{}` is a duplicate: {} has it too",
                    plugin.name,
                    other.display()
                )));
            }
            self = self.with(plugin);
        }
        Ok(self)
    }

    /// Sets a function that is called with a plugin before its code runs for a job. The caller can
    /// thus note which plugin is running while that is still possible, in case it crashes.
    pub fn on_configure(self, announce: fn(&Plugin)) -> Self {
        Self { announce, ..self }
    }

    /// Adds a plugin, which replaces any other of the same name.
    pub fn with(mut self, plugin: Plugin) -> Self {
        self.plugins.insert(plugin.name.clone(), plugin);
        self
    }

    /// Removes the plugin of this name, if there is one.
    pub fn without(mut self, name: &str) -> Self {
        self.plugins.remove(name);
        self
    }

    /// Returns the plugins in order of name.
    pub fn plugins(&self) -> impl Iterator<Item = &Plugin> {
        self.plugins.values()
    }

    /// Corrects the name of the rules' objective if it differs from a plugin's name only in case.
    pub fn normalize_objective_name(&self, Rules { objective, .. }: &mut Rules) {
        let mut names = self.plugins.keys();
        if !self.plugins.contains_key(objective)
            && let Some(name) = names.find(|name| name.eq_ignore_ascii_case(objective))
        {
            objective.clone_from(name);
        }
    }

    /// Returns the objective that the rules name, configured with their parameters.
    pub fn configure(&self, rules: &Rules) -> Result<Instance> {
        let plugin = self.plugins.get(&rules.objective).ok_or_else(|| {
            let hint = suggestion(&rules.objective, &self.plugins.keys().collect::<Vec<_>>());
            Error::input(
                "objective",
                format!(
                    "there is no objective `{}` (others are loaded with --plugin-dir, by the server if there is \
                     one); {hint}",
                    rules.objective
                ),
            )
        })?;
        (self.announce)(plugin);
        Instance::new(plugin, &rules.params)
    }

    /// Configures the job's objective, and tests on random grids like the job's that it is
    /// monotone, as the solver's proofs require.
    pub fn configure_and_check(&self, job: &Job) -> Result<Instance> {
        let instance = self.configure(&job.rules)?;
        monotonicity::check(&instance, job)?;
        Ok(instance)
    }
}
