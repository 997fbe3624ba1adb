//! The code that runs in a worker process. One thread reads the parent's commands, one watches for
//! hangs, and a thread pool runs the jobs.

mod calls;
mod link;
mod watchdog;

pub use calls::precheck;

use super::protocol::{self, Answer, Command, Library, PluginInUse, Report, Setup, Work};
use crate::{os, wire};
use dicegrid_engine::{Engine, Local, thread_pool};
use dicegrid_host::{Binding, Plugin, Registry};
use dicegrid_model::{Error, Monitor, Result};
use dicegrid_proto::v1;
use link::PARENT;
use prost::Message;
use std::io::Read;
use std::path::Path;
use std::sync::mpsc::{self, Receiver, Sender};
use std::{env, thread};

/// Runs a worker process: carries out the commands from its parent, until it is told to quit or the
/// pipe closes.
pub fn work() -> Result<()> {
    // Connect to the parent.
    os::become_helper(c"dicegrid-worker");
    os::maximise_oom_score();
    let (input, output) = os::take_pipes().map_err(|error| Error::io("worker", error))?;
    PARENT.connect(Box::new(output));
    let (sender, commands) = mpsc::channel();
    thread::spawn(move || listen(input, sender));

    // Set up the watchdog, the threads and the plugins.
    let Ok(Command::Prepare(setup)) = commands.recv() else {
        return Err(Error::input("worker", "only dicegrid itself starts one"));
    };
    if let Some(limits) = setup.limits {
        watchdog::start(limits);
    }
    let pool = thread_pool(setup.limits.and_then(|limits| limits.threads))?;
    let threads = pool.current_num_threads();
    let engine = match load(&setup) {
        Ok(registry) => Local { registry },
        Err(error) => {
            PARENT.finish(Report::Failed(error.into()));
            return Ok(());
        }
    };
    // Report the objectives, and run jobs.
    let objectives = engine.registry.plugins().map(wire::objective::to_wire);
    let list = v1::ListObjectivesResponse {
        objectives: objectives.collect(),
    };
    PARENT.finish(Report::Ready(list.encode_to_vec()));
    pool.install(|| serve(&engine, threads, commands));
    Ok(())
}

/// Runs the jobs one after another, and reports the end of each.
fn serve(engine: &Local, threads: usize, commands: Receiver<Command>) {
    while let Ok(Command::Work(work)) = commands.recv() {
        let report = match *work {
            Work::Call(call) => Report::Done(calls::answer(engine, threads, &call)),
            Work::Run(mut request) => {
                // This pool has all cores already, so the engine need not make another.
                request.threads.get_or_insert(threads);
                match engine.run(request, &PARENT) {
                    Ok(_) => Report::Done(Answer::default()),
                    Err(error) => Report::Failed(error.into()),
                }
            }
        };
        PARENT.finish(report);
    }
}

/// Reads the parent's commands. A stop level takes effect at once, and work is passed on to
/// `commands`. If the pipe closes before `Quit`, the parent has died, and this kills the process.
fn listen(input: impl Read, commands: Sender<Command>) {
    for command in protocol::messages(input) {
        match command {
            Command::SetStopLevel(stop_level) => PARENT.set_stop_level(stop_level),
            Command::Quit => return,
            Command::Prepare(_) | Command::Work(_) => {
                PARENT.begin();
                let _ = commands.send(command);
            }
        }
    }
    os::kill_self();
}

/// Loads the setup's libraries on top of the linked objectives.
fn load(setup: &Setup) -> Result<Registry> {
    let mut registry = Registry::linked().on_configure(announce_use);
    for list in &setup.libraries {
        let (loadable, unloadable): (Vec<_>, Vec<_>) =
            list.iter().partition(|it| !is_unloadable(it));
        registry = registry.with_libraries(&loadable, |library| load_one(library))?;
        // A standard objective of the same name must not step in unnoticed.
        for name in unloadable.iter().filter_map(|it| it.objective.as_deref()) {
            registry = registry.without(name);
        }
    }
    Ok(registry)
}

/// Returns whether the library has changed and its snapshot fails to load, and warns if so.
///
/// A snapshot does not find the libraries that lay beside the original. That fails only the jobs
/// with its objective, and not the worker.
fn is_unloadable(library: &Library) -> bool {
    let Some(Err(cause)) = library.copy.as_ref().map(|_| load_one(library)) else {
        return false;
    };
    PARENT.warn(format!(
        "{}: the file has changed, and its objective is gone until a restart: {cause}",
        library.path.display()
    ));
    true
}

/// Loads a library, or its snapshot. It tells the parent first, since loading runs its code.
fn load_one(library: &Library) -> std::result::Result<Plugin, String> {
    let path: &Path = library.as_ref();
    PARENT.send(Report::UsesPlugin(PluginInUse {
        objective: None,
        library: path.display().to_string(),
    }));
    // A preloaded allocator or sanitiser must serve the plugin too.
    let has_preload = env::var_os("LD_PRELOAD").is_some_and(|list| !list.is_empty())
        || Path::new("/etc/ld.so.preload").exists();
    let binding = match has_preload {
        true => Binding::ProcessFirst,
        false => Binding::LibraryFirst,
    };
    let mut plugin = Plugin::load(library.copy.as_ref().map_or(path, Path::new), binding)?;
    plugin.path = Some(path.into());
    Ok(plugin)
}

/// Tells the parent that a job is about to use this plugin, if it comes from a library.
fn announce_use(plugin: &Plugin) {
    if let Some(path) = &plugin.path {
        PARENT.send(Report::UsesPlugin(PluginInUse {
            objective: Some(plugin.name.clone()),
            library: path.display().to_string(),
        }));
    }
}
