//! The objectives that jobs can name.

use crate::{Binding, Instance, Libraries, Plugin, monotony};
use dicegrid_model::{Error, ErrorKind, Job, Result, Rules, suggestion};
use std::path::{Path, PathBuf};
use std::{collections::BTreeMap, sync::LazyLock};

#[derive(Clone, Debug)]
pub struct Registry {
    plugins: BTreeMap<String, Plugin>,
    announce: fn(&Plugin),
}

impl Registry {
    /// The four standard objectives.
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

    /// Each of the libraries replaces an earlier objective of its name, but not another of them.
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
            let namesake = loaded.insert(plugin.name.clone(), path);
            if let Some(other) = namesake.filter(|other| *other != path) {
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

    /// `announce` is told of an objective before its code runs for a job, since after a crash
    /// nothing can be told any more.
    pub fn announcing(self, announce: fn(&Plugin)) -> Self {
        Self { announce, ..self }
    }

    pub fn with(mut self, plugin: Plugin) -> Self {
        self.plugins.insert(plugin.name.clone(), plugin);
        self
    }

    pub fn without(mut self, name: &str) -> Self {
        self.plugins.remove(name);
        self
    }

    /// In order of name.
    pub fn plugins(&self) -> impl Iterator<Item = &Plugin> {
        self.plugins.values()
    }

    /// Gives an objective that is named in another case its own spelling.
    pub fn spell_objective(&self, Rules { objective, .. }: &mut Rules) {
        let mut names = self.plugins.keys();
        if !self.plugins.contains_key(objective)
            && let Some(name) = names.find(|name| name.eq_ignore_ascii_case(objective))
        {
            objective.clone_from(name);
        }
    }

    /// The objective that the rules name, configured by their parameters.
    pub fn configure(&self, rules: &Rules) -> Result<Instance> {
        let plugin = self.plugins.get(&rules.objective).ok_or_else(|| {
            let hint = suggestion(&rules.objective, &self.plugins.keys().collect::<Vec<_>>());
            Error::input(
                "objective",
                format!(
                    "there is no objective `{}` (others are loaded with --plugin-dir); {hint}",
                    rules.objective
                ),
            )
        })?;
        (self.announce)(plugin);
        Instance::new(plugin, &rules.params)
    }

    /// The job's objective, sampled for monotony on grids like the job's so that a proof can rest
    /// on it.
    pub fn vetted(&self, job: &Job) -> Result<Instance> {
        let instance = self.configure(&job.rules)?;
        monotony::sample(&instance, job)?;
        Ok(instance)
    }
}
