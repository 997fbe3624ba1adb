//! Atomic output: a run replaces all of its files or none.
//!
//! The files are first written into a hidden folder within the output folder. Once all are on the
//! disk, [`Staging::commit`] locks the output folder and swaps them for the old ones. The module
//! `swap` describes how that survives a crash.

mod lock;
mod swap;

pub use swap::SwapFolder;

use crate::disk::{joined, subfolders_of, unwritable};
use crate::file_system::{self, sync_folder};
use crate::formats::{is_mask, is_output_name, is_users_file};
use crate::freeze::Freeze;
use crate::outcome::{Outcome, RESULT, StoredFile};
use crate::stored;
use dicegrid_model::{Error, Monitor, Result, listed};
use lock::FolderLock;
use std::collections::HashSet;
use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::SystemTime;
use swap::FailedMove;

/// The most threads that sync files, and the fewest files that are worth a thread.
const SYNCING_THREADS: usize = 32;
const FILES_FOR_A_THREAD: usize = 64;

/// The files of one run while they are written. Dropping it without a commit discards them.
pub struct Staging {
    out: PathBuf,
    path: PathBuf,
    /// The stamp of the `result.json` that was there at the start.
    earlier_stamp: Option<Stamp>,
    builds_on_earlier: bool,
    may_revise: bool,
    swap_folder: SwapFolder,
    /// This field is dropped after `swap_folder`, which may lie in these folders.
    created: CreatedFolders,
}

/// A file's modification time and length, which show whether it has been replaced.
type Stamp = (SystemTime, u64);

/// The folders that were created for a run, innermost first. Dropping this removes those that are
/// empty.
struct CreatedFolders(Vec<PathBuf>);

impl Drop for CreatedFolders {
    fn drop(&mut self) {
        let _ = self.0.iter().try_for_each(fs::remove_dir);
    }
}

impl Staging {
    /// Creates the output folder if needed, and the hidden folder in it. It also cleans up after
    /// runs that were killed there. `may_revise` says whether the run may replace frozen masks.
    pub fn new(out: &Path, may_revise: bool, monitor: &dyn Monitor) -> Result<Self> {
        if out.is_file() {
            return Err(Error::input(
                out.display(),
                "it is a file, and --out takes a folder",
            ));
        }
        let missing = out
            .ancestors()
            .take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists());
        let created = CreatedFolders(missing.map(Path::to_owned).collect());
        let _lock = lock_and_clear(out, monitor)?;
        for folder in SwapFolder::of_unknown_runs(out) {
            monitor.warn(format!(
                "{}: this file system has no locks, so dicegrid cannot tell whether the run that made \
                 this folder is still going; if none is, take any earlier files that you miss from \
                 its subfolder `old`, and remove it",
                folder.display()
            ));
        }
        let swap_folder = SwapFolder::create(out).map_err(|error| unusable(out, &error))?;
        let path = swap_folder.new_files();
        Ok(Self {
            out: out.into(),
            path,
            earlier_stamp: stamp(out),
            builds_on_earlier: false,
            may_revise,
            swap_folder,
            created,
        })
    }

    /// Where the files end up.
    pub fn out(&self) -> &Path {
        &self.out
    }

    /// Where the run writes its files.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Declares that the run starts from the result in the folder. The commit then fails if another
    /// run has replaced that result.
    pub fn build_on_earlier(&mut self) {
        self.builds_on_earlier = true;
    }

    /// Freezes the verified result in the output folder, unless another run has replaced it.
    pub fn freeze(mut self, outcome: &Outcome, monitor: &dyn Monitor) -> Result<Freeze> {
        self.build_on_earlier();
        let _lock = lock_and_clear(&self.out, monitor)?;
        self.detect_other_runs(monitor)?;
        let revision = Freeze::read(&self.out)?.map_or(1, |frozen| frozen.revision);
        let freeze = Freeze::of(outcome, revision);
        if freeze.masks.is_empty() {
            let cause =
                "it holds no mask to freeze; `dicegrid export` with --formats gds writes one";
            return Err(Error::input(self.out.display(), cause));
        }
        freeze.write(&self.out)?;
        Ok(freeze)
    }

    /// Moves the new files into the output folder.
    ///
    /// A file of the earlier result stays if the new result lists it unchanged and it was not
    /// written again. It is removed if it is no longer listed. No file among `inputs` is ever
    /// replaced or removed.
    pub fn commit<'a>(
        self,
        outcome: &Outcome,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let inputs: HashSet<PathBuf> = inputs
            .into_iter()
            .filter_map(|input| input.canonicalize().ok())
            .collect();
        let may_replace = |name: &str| {
            let place = self.out.join(name);
            let is_input = || {
                place
                    .canonicalize()
                    .is_ok_and(|path| inputs.contains(&path))
            };
            !place.metadata().is_ok_and(|old| old.is_dir() || is_input())
        };
        let _lock = lock_and_clear(&self.out, monitor)?;
        self.detect_other_runs(monitor)?;
        let frozen = Freeze::read(&self.out)?;
        let is_revision = match &frozen {
            Some(frozen) => self.is_revision(frozen, outcome)?,
            None => false,
        };
        let files = &outcome.files;

        // Find the files to move in. Verify that each may take its place, and sync it.
        let earlier = stored::files_listed(&self.out.join(RESULT));
        let listed_before = HashSet::<&StoredFile>::from_iter(&earlier);
        let stays = |file: &StoredFile| {
            listed_before.contains(file) && !self.path.join(&file.name).exists()
        };
        let new: Vec<&str> = files
            .iter()
            .filter(|file| !stays(file))
            .map(|file| file.name.as_str())
            .collect();
        let incoming = [&new[..], &[RESULT]].concat();
        for name in &incoming {
            if !may_replace(name) {
                let cause = "the run would overwrite this, but it is an input or a folder; choose \
                             another --out";
                return Err(Error::input(self.out.join(name).display(), cause));
            }
            if let Some(subfolder) = self.obstacle_to(name) {
                let cause = "the run needs a folder of this name, but it is a file or a link; \
                             move it away, or choose another --out";
                return Err(Error::input(self.out.join(subfolder).display(), cause));
            }
        }
        self.prepare_files(&incoming)?;

        // Find the files of the earlier result that are no longer listed.
        let current: HashSet<&str> = files
            .iter()
            .map(|file| file.name.as_str())
            .chain([RESULT])
            .collect();
        let is_stale = |name: &&str| {
            is_output_name(name)
                && !current.contains(name)
                && self.out.join(name).exists()
                && may_replace(name)
                && self.obstacle_to(name).is_none()
                && !is_users_file(&self.out, name)
        };
        let stale: Vec<&str> = earlier
            .iter()
            .map(|old| old.name.as_str())
            .filter(is_stale)
            .collect();

        // Swap the files. From here on, the run can no longer be cancelled.
        monitor.check_running()?;
        let kept_in = match &frozen {
            Some(frozen) if is_revision => Some(frozen.keep_files(&self.out)?),
            _ => None,
        };
        self.swap_folder
            .swap(&new, &stale)
            .map_err(|failed| self.roll_back(failed))?;
        if let Some(frozen) = frozen {
            Freeze::of(outcome, frozen.revision + u32::from(is_revision)).write(&self.out)?;
        }
        self.sync(monitor);
        if let Some(subfolder) = kept_in {
            monitor.warn(format!(
                "{}: the frozen masks are revised; the earlier ones are in {subfolder}, with their \
                 manifests",
                self.out.display()
            ));
        }
        if !stale.is_empty() {
            monitor.warn(format!(
                "{}: files of the run before are removed: {}",
                self.out.display(),
                listed(stale)
            ));
        }
        Ok(())
    }

    /// Whether an outcome changes what is frozen. Fails if it does, and the run may not revise.
    fn is_revision(&self, frozen: &Freeze, outcome: &Outcome) -> Result<bool> {
        let cause = match frozen.difference(outcome) {
            None => return Ok(false),
            Some(difference) if !self.may_revise => format!(
                "the folder is frozen, and this run would change {difference}; for other orders or \
                 another saw use `dicegrid recut`, for a new mask say --revise, or choose another --out"
            ),
            Some(_) if !outcome.files.iter().any(|file| is_mask(&file.name)) => {
                "a revision of a frozen folder must write a mask; add gds or oas to --formats"
                    .into()
            }
            Some(_) => return Ok(true),
        };
        Err(Error::input(self.out.display(), cause))
    }

    /// Finds a subfolder in a file's name that exists as something else than a folder. A link could
    /// lead out of the output folder, where nothing may be replaced.
    fn obstacle_to<'n>(&self, name: &'n str) -> Option<&'n str> {
        subfolders_of(name).find(|subfolder| {
            let entry = self.out.join(subfolder).symlink_metadata();
            entry.is_ok_and(|entry| !entry.is_dir())
        })
    }

    /// Warns if another run has replaced `result.json` since this one started, or fails if this run
    /// builds on that result.
    fn detect_other_runs(&self, monitor: &dyn Monitor) -> Result<()> {
        if stamp(&self.out) == self.earlier_stamp {
            return Ok(());
        }
        if self.builds_on_earlier {
            let cause = "another run has replaced the result that this one started from, so \
                         nothing is written";
            return Err(Error::io(self.out.display(), cause));
        }
        monitor.warn(format!(
            "{}: another run has written here meanwhile; its files are replaced",
            self.out.display()
        ));
        Ok(())
    }

    /// Prepares the new files. Thousands of small ones would take seconds one after the other, since
    /// each waits for the disk. So several threads wait at once, and the disk serves them together.
    fn prepare_files(&self, names: &[&str]) -> Result<()> {
        let prepare = |name: &&str| {
            self.prepare_file(name)
                .map_err(|error| unwritable(name, error))
        };
        let share = names
            .len()
            .div_ceil(SYNCING_THREADS)
            .max(FILES_FOR_A_THREAD);
        thread::scope(|scope| {
            let mut shares = names.chunks(share);
            let own = shares.next().unwrap_or_default();
            let others =
                Vec::from_iter(shares.map(|it| scope.spawn(|| it.iter().try_for_each(prepare))));
            own.iter().try_for_each(prepare)?;
            others.into_iter().try_for_each(joined)
        })
    }

    /// Gives a new file the access rights of the one that it replaces, and waits until it is on the
    /// disk.
    fn prepare_file(&self, name: &str) -> io::Result<()> {
        let open = || File::options().write(true).open(self.path.join(name));
        let file = file_system::retry_while_in_use(open)?;
        if let Ok(old) = self.out.join(name).metadata() {
            inherit_access(&file, &old)?;
        }
        file_system::sync(&file)
    }

    /// Undoes a swap that has failed, and returns the error to report.
    fn roll_back(&self, FailedMove { name, cause }: FailedMove) -> Error {
        let state = match self.swap_folder.undo() {
            Ok(()) => "earlier output is untouched".into(),
            Err(error) => format!(
                "nor can the earlier files be put back ({error}), so they wait in {} for the next \
                 run to do that",
                self.swap_folder.old_files().display()
            ),
        };
        Error::io(
            self.out.join(name).display(),
            format_args!("cannot replace it: {cause}; {state}"),
        )
    }

    /// Syncs the output folder, and the parents of the folders that were created. The files are in
    /// place by now, so a failure is only a warning.
    fn sync(&self, monitor: &dyn Monitor) {
        let parents = self.created.0.iter().map(|created| created.join(".."));
        if let Err(error) = parents
            .chain([self.out.clone()])
            .try_for_each(|folder| sync_folder(&folder))
        {
            monitor.warn(format!(
                "{}: the files are in place, but may not outlast a crash: {error}",
                self.out.display()
            ));
        }
    }
}

/// Locks the output folder, and undoes and removes what killed runs have left in it.
fn lock_and_clear(out: &Path, monitor: &dyn Monitor) -> Result<FolderLock> {
    let lock = FolderLock::take(out, monitor);
    monitor.check_running()?;
    let lock = lock.map_err(|error| unusable(out, &error))?;
    for swap_folder in SwapFolder::abandoned(out) {
        swap_folder.undo().map_err(|error| {
            Error::io(
                swap_folder.old_files().display(),
                format_args!("cannot put back what a killed run moved here: {error}"),
            )
        })?;
        if swap_folder.holds_files() {
            monitor.warn(format!(
                "{}: what a killed run left here is cleared",
                out.display()
            ));
        }
    }
    Ok(lock)
}

fn unusable(out: &Path, error: &io::Error) -> Error {
    Error::io(
        out.display(),
        format_args!("cannot write into this folder: {}", error.kind()),
    )
}

fn stamp(out: &Path) -> Option<Stamp> {
    let metadata = out.join(RESULT).metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Gives a file the owner, the group and the permissions of an old one, as far as that is allowed.
#[cfg(unix)]
fn inherit_access(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    const OF_GROUP: u32 = 0o070;
    // Only root can give a file away, and only a member can give it to a group.
    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
    let new = file.metadata()?;
    let mut mode = old.mode() & 0o777;
    if new.gid() != old.gid() {
        // The group differs, so it gets no permission that others lacked on the old file.
        mode &= !OF_GROUP | mode << 3;
    }
    if mode == new.mode() & 0o777 {
        Ok(())
    } else {
        file.set_permissions(fs::Permissions::from_mode(mode))
    }
}

/// Makes a file read-only if an old one is. Its access rights come from the folder.
#[cfg(windows)]
fn inherit_access(file: &File, old: &Metadata) -> io::Result<()> {
    file.set_permissions(old.permissions())
}
