//! One line on a terminal that shows how long work is going.

use std::io::{IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::control::{Progress, Settings};

/// Quicker work shows no line at all.
const FIRST_SHOWN: Duration = Duration::from_millis(400);
const REDRAWN: Duration = Duration::from_millis(100);
/// A longer line would wrap on a narrow terminal, and then could not be drawn over.
const WIDEST: usize = 72;
pub const CLEAR: &str = "\r\x1b[K";

/// The line is there until this is dropped.
pub struct ProgressLine(Option<(Sender<()>, JoinHandle<()>)>);

impl ProgressLine {
    pub fn start(settings: &mut Settings) -> Self {
        if !std::io::stderr().is_terminal() {
            return Self(None);
        }
        let latest = Arc::new(Mutex::new(Progress::default()));
        let (written, began) = (Arc::clone(&latest), Instant::now());
        settings.progress = Some(Arc::new(Mutex::new(move |progress: &Progress| {
            written.lock().unwrap_or_else(PoisonError::into_inner).clone_from(progress);
        })));
        let (alive, watched) = mpsc::channel();
        let draw = move || {
            let mut pause = FIRST_SHOWN;
            while watched.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let line =
                    line(&latest.lock().unwrap_or_else(PoisonError::into_inner), began.elapsed());
                _ = write!(std::io::stderr(), "{CLEAR}{line:.WIDEST$}");
                pause = REDRAWN;
            }
            if pause == REDRAWN {
                _ = write!(std::io::stderr(), "{CLEAR}");
            }
        };
        Self(std::thread::Builder::new().spawn(draw).ok().map(|thread| (alive, thread)))
    }

    pub fn finish(&mut self) {
        if let Some((alive, thread)) = self.0.take() {
            drop(alive);
            _ = thread.join();
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.finish();
    }
}

fn line(progress: &Progress, elapsed: Duration) -> String {
    let mut line = format!("{:.1} s  {}", elapsed.as_secs_f64(), progress.phase);
    for (label, values) in [("best", &progress.cost), ("bound", &progress.bound)] {
        if !values.is_empty() {
            line += &format!("  {label} {}", super::report::joined(values));
        }
    }
    line
}
