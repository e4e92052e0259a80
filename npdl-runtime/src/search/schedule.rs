//! Shares the effort of a search among its engines.
//!
//! Each thread runs a slice of the idle engine that is furthest behind its share. Effort is counted
//! in steps and not by the clock, so one thread always takes the same course.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use super::board::Board;
use super::{Halt, Specialist};
use crate::control::{Cancel, Control};
use crate::error::ErrorKind;

/// In units of about 10 ns. A slice is a part of what its engine has had, so switching costs little.
const SHORTEST_SLICE: u64 = 100_000;
const LONGEST_SHARED_SLICE: u64 = 50_000_000;
const WATCH_INTERVAL: Duration = Duration::from_millis(5);

pub trait Engine: Send {
    /// Resumes for about `effort`, and returns the effort that it took.
    fn work(&mut self, effort: u64, board: &Board, control: &Control) -> Result<u64, Halt>;

    /// How much effort it deserves now, relative to the others.
    fn share(&self, board: &Board) -> f32;

    /// Whether the search fails, and does not just go on without it, if it passes the size limit.
    fn is_essential(&self) -> bool {
        false
    }
}

impl Engine for Box<dyn Specialist> {
    fn work(&mut self, effort: u64, board: &Board, control: &Control) -> Result<u64, Halt> {
        let finding = Specialist::work(&mut **self, effort, board.best_cost().as_deref(), control);
        if let Some(model) = finding.model {
            board.offer(model)?;
        }
        if let Some(bound) = finding.bound {
            board.raise(bound);
        }
        if finding.impossible {
            board.refute(Vec::new());
        }
        Ok(effort)
    }

    fn share(&self, _: &Board) -> f32 {
        Specialist::share(&**self)
    }
}

pub struct Seat {
    pub engine: Box<dyn Engine>,
    spent: u64,
    /// Its effort so far divided by its share, plus its delay.
    due: u64,
}

impl Seat {
    /// The engine waits until those with a share of one have had `delay`.
    pub fn new(engine: Box<dyn Engine>, delay: u64) -> Self {
        Self { engine, spent: 0, due: delay }
    }
}

/// Runs until the board is decided. An essential engine must keep a share.
pub fn run(seats: Vec<Seat>, threads: usize, board: &Board, control: &Control) -> Result<(), Halt> {
    let idle = Mutex::new(seats);
    if threads == 1 {
        return serve(&idle, u64::MAX, u64::MAX, board, control).map(drop);
    }
    // The threads obey a flag of their own, so that the first to finish can stop the rest.
    let mut inner = control.clone();
    inner.settings.cancel = Cancel::new();
    let (idle, inner) = (&idle, &inner);
    let (sender, results) = mpsc::channel();
    std::thread::scope(|scope| {
        let spawn = |_: &usize| {
            let sender = sender.clone();
            let serve = move || {
                let _finished = CancelOnDrop(&inner.settings.cancel);
                sender.send(serve(idle, u64::MAX, LONGEST_SHARED_SLICE, board, inner)).is_ok()
            };
            std::thread::Builder::new().spawn_scoped(scope, serve).is_ok()
        };
        if (0..threads).take_while(spawn).count() == 0 {
            return serve(idle, u64::MAX, u64::MAX, board, control).map(drop);
        }
        drop(sender);
        let mut outcome = Ok(());
        loop {
            match results.recv_timeout(WATCH_INTERVAL) {
                Ok(Err(Halt::Failed(error))) => outcome = Err(Halt::Failed(error)),
                Err(RecvTimeoutError::Disconnected) => return outcome,
                _ if control.is_stopped() => inner.settings.cancel.cancel(),
                _ => {}
            }
        }
    })
}

/// Acts on a panic too, such as one in the caller's progress callback.
struct CancelOnDrop<'a>(&'a Cancel);

impl Drop for CancelOnDrop<'_> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// Runs slices of at most `longest` on this thread, for about `effort`. Returns what it spent.
pub fn serve(
    idle: &Mutex<Vec<Seat>>,
    effort: u64,
    longest: u64,
    board: &Board,
    control: &Control,
) -> Result<u64, Halt> {
    let mut total = 0;
    let lock = || idle.lock().unwrap_or_else(PoisonError::into_inner);
    while total < effort && !board.is_decided() {
        control.check()?;
        let mut seats = lock();
        seats.retain(|seat| seat.engine.share(board) > 0.0);
        let Some(next) = (0..seats.len()).min_by_key(|&place| seats[place].due) else {
            // Other threads have the engines that are left.
            drop(seats);
            std::thread::sleep(WATCH_INTERVAL);
            continue;
        };
        let mut seat = seats.remove(next);
        drop(seats);
        let slice = (seat.spent / 2).clamp(SHORTEST_SLICE, longest);
        let spent = match seat.engine.work(slice, board, control) {
            Err(Halt::Failed(error))
                if error.kind() == ErrorKind::SizeLimit && !seat.engine.is_essential() =>
            {
                continue;
            }
            spent => spent?.max(1),
        };
        let share = f64::from(seat.engine.share(board)).max(1e-3);
        seat.spent = seat.spent.saturating_add(spent);
        seat.due = seat.due.saturating_add((spent as f64 / share) as u64);
        total = total.saturating_add(spent);
        lock().push(seat);
    }
    Ok(total)
}
