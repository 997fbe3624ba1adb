//! The worker process. One thread listens to the parent, one watches for hangs, and the others
//! work.

mod calls;
mod link;
mod watchdog;

pub use calls::precheck;

use super::protocol::{self, Answer, Library, Order, Report, Setup, Suspect, Wish, Work};
use crate::{os, wire};
use dicegrid_engine::{Engine, Local, thread_pool};
use dicegrid_host::{Binding, Plugin, Registry};
use dicegrid_model::{Error, Result};
use dicegrid_proto::v1;
use link::PARENT;
use prost::Message;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::{env, thread, time::Duration};

/// How long the process may go on once its parent has gone.
const LAST_MOMENT: Duration = Duration::from_millis(100);

/// Carries out the orders on standard input, until that closes.
pub fn work() -> Result<()> {
    os::become_helper(c"dicegrid-worker");
    os::yield_memory_first();
    let (input, output) = os::private_stdio().map_err(|error| Error::io("worker", error))?;
    PARENT.connect(output);
    let (sender, orders) = mpsc::channel();
    thread::spawn(move || listen(input, sender));

    let Ok(Order::Prepare(setup)) = orders.recv() else {
        return Err(Error::input("worker", "only dicegrid itself starts one"));
    };
    if let Some(bounds) = setup.bounds {
        thread::spawn(move || watchdog::watch(bounds));
    }
    let pool = thread_pool(setup.bounds.and_then(|bounds| bounds.threads))?;
    let threads = pool.current_num_threads();
    let engine = match load(&setup) {
        Ok(registry) => Local { registry },
        Err(error) => {
            PARENT.conclude(Report::Failed(error.into()));
            return Ok(());
        }
    };
    let objectives = engine.registry.plugins().map(wire::objective::to_wire);
    let list = v1::ListObjectivesResponse {
        objectives: objectives.collect(),
    };
    PARENT.conclude(Report::Ready(list.encode_to_vec()));
    pool.install(|| serve(&engine, threads, orders));
    Ok(())
}

fn serve(engine: &Local, threads: usize, orders: Receiver<Order>) {
    while let Ok(Order::Work(work)) = orders.recv() {
        let report = match *work {
            Work::Call(call) => Report::Done(calls::answer(engine, threads, &call)),
            Work::Run(request) => match engine.run(request, &PARENT) {
                Ok(_) => Report::Done(Answer::default()),
                Err(error) => Report::Failed(error.into()),
            },
        };
        PARENT.conclude(report);
    }
}

fn listen(input: impl Read, orders: Sender<Order>) {
    for order in protocol::messages(input) {
        if let Order::Heed(wish) = order {
            PARENT.heed(wish);
        } else {
            PARENT.begin();
            let _ = orders.send(order);
        }
    }
    PARENT.heed(Wish::Cancel);
    drop(orders);
    thread::sleep(LAST_MOMENT);
    os::end_at_once();
}

fn load(setup: &Setup) -> Result<Registry> {
    let mut registry = Registry::linked().announcing(announce_use);
    for list in &setup.libraries {
        let paths: Vec<PathBuf> = list.iter().map(|it| (&it.path).into()).collect();
        registry = registry.with_libraries(&paths, |path| load_one(path, list))?;
    }
    Ok(registry)
}

fn load_one(path: &Path, list: &[Library]) -> std::result::Result<Plugin, String> {
    PARENT.tell(Report::Enters(Suspect {
        objective: None,
        library: path.display().to_string(),
    }));
    let library = list.iter().find(|library| library.path == path);
    let copy = library.and_then(|library| library.copy.as_ref());
    // A preloaded allocator or sanitiser must serve the plugin too.
    let has_preload = env::var_os("LD_PRELOAD").is_some_and(|list| !list.is_empty())
        || Path::new("/etc/ld.so.preload").exists();
    let binding = match has_preload {
        true => Binding::ProcessFirst,
        false => Binding::LibraryFirst,
    };
    let mut plugin = Plugin::load(copy.map_or(path, Path::new), binding)?;
    plugin.path = Some(path.into());
    Ok(plugin)
}

fn announce_use(plugin: &Plugin) {
    if let Some(path) = &plugin.path {
        PARENT.tell(Report::Enters(Suspect {
            objective: Some(plugin.name.clone()),
            library: path.display().to_string(),
        }));
    }
}
