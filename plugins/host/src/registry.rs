//! The objectives that jobs can name.

use crate::{Instance, Plugin, monotony};
use dicegrid_model::{Error, ErrorKind, Job, Result, Rules, suggestion};
use std::path::{Path, PathBuf};
use std::{collections::BTreeMap, env, fs, sync::LazyLock};

#[derive(Clone, Debug)]
pub struct Registry {
    plugins: BTreeMap<String, Plugin>,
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
            }
        });
        LINKED.clone()
    }

    /// The linked objectives, replaced by the installation's own libraries, replaced by those in
    /// `folders`.
    pub fn installed(folders: &[PathBuf]) -> Result<Self> {
        let executable = env::current_exe().and_then(fs::canonicalize).ok();
        let own = executable.and_then(|path| Some(path.parent()?.parent()?.join("lib/dicegrid")));
        Self::linked()
            .with_folders(own.filter(|own| own.is_dir()).as_slice())?
            .with_folders(folders)
    }

    /// Loads every shared library in `folders`. Each replaces an earlier objective of its name.
    pub fn with_folders(mut self, folders: &[PathBuf]) -> Result<Self> {
        let mut loaded: BTreeMap<String, PathBuf> = BTreeMap::new();
        for folder in folders {
            for path in libraries(folder)? {
                let refusal = |why: String| Error::new(ErrorKind::Plugin, path.display(), why);
                let plugin = Plugin::load(&path).map_err(refusal)?;
                if let Some(other) = loaded
                    .insert(plugin.name.clone(), path.clone())
                    .filter(|other| *other != path)
                {
                    return Err(refusal(format!(
                        "the name `{}` is a duplicate: {} has it too",
                        plugin.name,
                        other.display()
                    )));
                }
                self = self.with(plugin);
            }
        }
        Ok(self)
    }

    pub fn with(mut self, plugin: Plugin) -> Self {
        self.plugins.insert(plugin.name.clone(), plugin);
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

fn libraries(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::canonicalize(folder)
        .and_then(fs::read_dir)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.map_err(|error| {
        Error::input(
            folder.display(),
            format!("cannot read the plugin folder: {error}"),
        )
    })?;
    paths.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension == env::consts::DLL_EXTENSION)
    });
    if paths.is_empty() {
        return Err(Error::input(
            folder.display(),
            format!(
                "the plugin folder holds no .{} file",
                env::consts::DLL_EXTENSION
            ),
        ));
    }
    paths.sort();
    Ok(paths)
}
