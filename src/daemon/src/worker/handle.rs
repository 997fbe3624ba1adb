//! A worker as its parent sees it.

use super::mishap::{Cause, Mishap};
use super::originals::Stamp;
use super::protocol::{self, Answer, Bounds, Order, Report, Setup, Suspect, Wish, Work};
use crate::os;
use dicegrid_model::{Error, Result};
use dicegrid_proto::v1::{self, event::Kind};
use prost::Message;
use std::io;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

/// How often the wish and the memory are looked at. A process gains some 20 MB in that time at most
/// on each core.
const TICK: Duration = Duration::from_millis(10);
/// How long a worker may take to give up cancelled work, or to end. A new one costs far less.
const GRACE: Duration = Duration::from_millis(250);
const REPORTS_BUFFERED: usize = 256;

/// Follows and steers one piece of work.
pub trait Overseer {
    /// Comes first. Without the bell, a new wish waits for the next tick.
    fn take_bell(&self, _bell: Bell) {}

    fn wish(&self) -> Wish {
        Wish::GoOn
    }

    fn progress(&self, _event: Kind) {}

    fn warn(&self, _warning: String) {}
}

/// Has the wish looked at now. It does no harm once the work is over.
#[derive(Clone)]
pub struct Bell(SyncSender<News>);

impl Bell {
    pub fn ring(&self) {
        let _ = self.0.try_send(News::Ring);
    }
}

enum News {
    Report(Report),
    Ring,
    /// The worker's pipe has closed.
    End,
}

struct Log;

impl Overseer for Log {
    fn warn(&self, warning: String) {
        tracing::error!("{warning}");
    }
}

/// Dropping it ends the process.
pub struct Worker {
    process: Child,
    /// Threads do the reading and writing, so that a frozen worker cannot block its parent.
    orders: Option<Sender<Order>>,
    news: Receiver<News>,
    bell: Bell,
    bounds: Option<Bounds>,
    suspect: Option<Suspect>,
    has_begun: bool,
    fresh_bytes: u64,
    /// Each with the whole path of its library.
    pub objectives: Vec<v1::Objective>,
    /// Of the libraries, when it started.
    pub(super) stamps: Vec<Stamp>,
}

impl Worker {
    pub(super) fn spawn(mut command: Command, bounds: Option<Bounds>) -> io::Result<Self> {
        let (orders_in, mut orders_out) = io::pipe()?;
        let (reports_in, reports_out) = io::pipe()?;
        let (orders, unsent) = mpsc::channel();
        let (received, news) = mpsc::sync_channel(REPORTS_BUFFERED);
        let bell = Bell(received.clone());
        thread::Builder::new().spawn(move || {
            (unsent.iter()).try_for_each(|order: Order| protocol::send(&order, &mut orders_out))
        })?;
        thread::Builder::new().spawn(move || {
            let reports = protocol::messages(reports_in).map(News::Report);
            (reports.chain([News::End])).all(|news| received.send(news).is_ok())
        })?;
        command.stdin(orders_in).stdout(reports_out);
        Ok(Self {
            process: command.stderr(Stdio::inherit()).spawn()?,
            orders: Some(orders),
            news,
            bell,
            bounds,
            suspect: None,
            has_begun: false,
            fresh_bytes: 0,
            objectives: Vec::new(),
            stamps: Vec::new(),
        })
    }

    pub(super) fn prepare(&mut self, setup: Setup) -> Result<()> {
        let ending = self.carry_out(Order::Prepare(setup), &Log);
        match ending.map_err(|mishap| mishap.to_error())? {
            Report::Ready(list) => {
                let list = v1::ListObjectivesResponse::decode(&list[..]);
                self.objectives = list.map_err(|error| Error::io("", error))?.objectives;
                self.fresh_bytes = self.memory_bytes();
                Ok(())
            }
            other => Err(error_in(other)),
        }
    }

    /// After a mishap the worker is dead. After an error it can go on.
    pub fn work(
        &mut self,
        work: Work,
        overseer: &dyn Overseer,
    ) -> std::result::Result<Result<Answer>, Mishap> {
        Ok(match self.carry_out(Order::Work(work.into()), overseer)? {
            Report::Done(answer) => Ok(answer),
            other => Err(error_in(other)),
        })
    }

    pub fn is_alive(&mut self) -> bool {
        matches!(self.process.try_wait(), Ok(None))
    }

    /// The memory that it holds beyond what it started with.
    pub fn grown_bytes(&self) -> u64 {
        self.memory_bytes().saturating_sub(self.fresh_bytes)
    }

    fn memory_bytes(&self) -> u64 {
        os::memory_of(self.process.id())
    }

    /// Gives the report that ends the order.
    fn carry_out(
        &mut self,
        order: Order,
        overseer: &dyn Overseer,
    ) -> std::result::Result<Report, Mishap> {
        self.suspect = None;
        self.has_begun = false;
        overseer.take_bell(self.bell.clone());
        self.send(order);
        self.follow(overseer).map_err(|cause| {
            self.kill();
            Mishap {
                cause,
                suspect: self.suspect.take(),
                has_begun: self.has_begun,
            }
        })
    }

    fn follow(&mut self, overseer: &dyn Overseer) -> std::result::Result<Report, Cause> {
        let mut wish = Wish::GoOn;
        let mut wished_at = Instant::now();
        let mut weighed_at = Instant::now();
        // It counts ticks and not the clock, since the whole machine may have been paused.
        let mut silence = Duration::ZERO;
        loop {
            let latest = overseer.wish();
            if latest > wish {
                wish = latest;
                wished_at = Instant::now();
                self.send(Order::Heed(wish));
            }
            match self.news.recv_timeout(TICK) {
                Ok(News::Report(report)) => match self.take(report, overseer)? {
                    Some(last) => return Ok(last),
                    None => silence = Duration::ZERO,
                },
                Ok(News::Ring) => {}
                Err(_) if self.is_alive() => silence += TICK,
                Ok(News::End) | Err(_) => return Err(self.autopsy()),
            }
            if wish == Wish::Cancel && wished_at.elapsed() > GRACE {
                return Err(Cause::Abandoned);
            }
            if weighed_at.elapsed() >= TICK {
                weighed_at = Instant::now();
                self.expect_within_bounds(silence)?;
            }
        }
    }

    /// Gives the report back if it is the last one.
    fn take(
        &mut self,
        report: Report,
        overseer: &dyn Overseer,
    ) -> std::result::Result<Option<Report>, Cause> {
        match report {
            Report::Begins => self.has_begun = true,
            Report::Enters(suspect) => self.suspect = Some(suspect),
            Report::Progress(event) => {
                if let Ok(v1::Event { kind: Some(kind) }) = v1::Event::decode(&event[..]) {
                    overseer.progress(kind);
                }
            }
            Report::Warning(warning) => overseer.warn(warning),
            Report::Pulse => {}
            Report::Hangs(symptom) => return Err(Cause::Hang(symptom)),
            Report::Ready(_) | Report::Done(_) | Report::Failed(_) => return Ok(Some(report)),
        }
        Ok(None)
    }

    fn expect_within_bounds(&self, silence: Duration) -> std::result::Result<(), Cause> {
        match self.bounds {
            Some(bounds) if self.memory_bytes() > bounds.memory_bytes => {
                Err(Cause::Memory(bounds.memory_bytes))
            }
            Some(bounds) if silence > bounds.hang_time => {
                let seconds = bounds.hang_time.as_secs_f64();
                Err(Cause::Hang(format!("its worker froze for {seconds} s")))
            }
            _ => Ok(()),
        }
    }

    /// A dead worker shows in its reports.
    fn send(&self, order: Order) {
        if let Some(orders) = &self.orders {
            let _ = orders.send(order);
        }
    }

    fn autopsy(&mut self) -> Cause {
        self.await_end();
        let status = self.process.try_wait().ok().flatten();
        Cause::Crash(status.map_or("its worker garbled a report".into(), os::cause_of_death))
    }

    fn await_end(&mut self) {
        let start = Instant::now();
        while self.is_alive() && start.elapsed() < GRACE {
            thread::sleep(Duration::from_micros(500));
        }
    }

    /// With whatever a plugin has started.
    fn kill(&mut self) {
        os::kill_group(self.process.id());
        let _ = self.process.kill();
        let _ = self.process.wait();
        self.orders = None;
    }
}

impl Drop for Worker {
    /// A worker that ends by itself flushes what its plugins have printed.
    fn drop(&mut self) {
        self.send(Order::Quit);
        if self.orders.take().is_some() {
            self.await_end();
            self.kill();
        }
    }
}

fn error_in(report: Report) -> Error {
    match report {
        Report::Failed(failure) => failure.into(),
        _ => Error::io("", "a worker has answered another question"),
    }
}
