//! A request is plain data: one that has been through JSON does what the first would have done.

use dicegrid_engine::{Engine, Formats, Local, Outcome, Request, SourceFile, Sources, Task};
use dicegrid_host::Registry;
use dicegrid_model::{Die, Draft, ErrorKind, Layout, Monitor, Rules, Size, Unwatched};
use std::path::Path;

const LAYOUT: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../../examples/layouts/adc.gds"
);

fn job() -> Draft {
    let drawn = Die {
        layout: Some(Layout::new("adc.gds", None)),
        ..Die::new("adc", None)
    };
    let plain = Die::new("plain", Some(Size::new(900_000, 700_000)));
    Draft {
        dies: vec![drawn, plain],
        rules: Rules::default(),
    }
}

fn request(task: Task, folder: &Path) -> Request {
    let file = SourceFile {
        name: "the ADC".into(),
        path: LAYOUT.into(),
    };
    Request {
        sources: Sources([("adc.gds".into(), file)].into()),
        formats: Formats::all(),
        date: 86_400,
        ..Request::new(task, folder)
    }
}

fn engine() -> Local {
    Local {
        registry: Registry::linked(),
    }
}

fn run_as_json(request: Request) -> Outcome {
    let json = serde_json::to_string(&request).unwrap();
    engine()
        .run(serde_json::from_str(&json).unwrap(), &Unwatched)
        .unwrap()
}

#[test]
fn every_task_survives_serialisation() {
    let [first, second, third] = [(); 3].map(|()| tempfile::tempdir().unwrap());
    let direct = engine()
        .run(request(Task::Pack(job()), first.path()), &Unwatched)
        .unwrap();
    assert_eq!(direct.files.len(), 11);

    let packed = run_as_json(request(Task::Pack(job()), second.path()));
    let exported = run_as_json(request(
        Task::Export(Box::new(packed.clone())),
        third.path(),
    ));
    let checked = run_as_json(Request::new(Task::Check, third.path()));
    for outcome in [packed, exported, checked] {
        assert_eq!(outcome.files, direct.files);
        assert_eq!(outcome.packing, direct.packing);
    }
}

#[test]
fn a_cancelled_request_writes_nothing() {
    struct Cancelled;
    impl Monitor for Cancelled {
        fn is_cancelled(&self) -> bool {
            true
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let outcome = engine().run(request(Task::Pack(job()), folder.path()), &Cancelled);
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
