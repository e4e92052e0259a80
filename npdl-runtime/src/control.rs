//! The settings of one call, its deadline, and where it reports.

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, ErrorKind};
use crate::plan::Source;
use crate::stats::{RuleStats, Stats};
use crate::technique::Technique;

/// The default size limit, in stored values and literals.
pub const DEFAULT_SIZE_LIMIT: u64 = 200_000_000;

/// Stops a call from another thread. Clones share one flag, which stays set.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A handle that has not been cancelled.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every call that was given this handle.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    #[must_use]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// What a call is working on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Reading the inputs.
    #[default]
    Loading,
    /// The rules that depend on no guess.
    Evaluating,
    /// Turning guesses, constraints and objectives into a formula.
    Grounding,
    /// Looking for an answer, or for a better one.
    Searching,
    /// Deriving an answer's relations and checking it against the rules.
    Checking,
}

impl fmt::Display for Phase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Loading => "loading",
            Self::Evaluating => "evaluating",
            Self::Grounding => "grounding",
            Self::Searching => "searching",
            Self::Checking => "checking",
        })
    }
}

/// What a progress callback is told.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The current phase.
    pub phase: Phase,
    /// The time since the call began.
    pub elapsed: Duration,
    /// The cost of the best answer so far. Empty before the first.
    pub cost: Vec<i64>,
    /// A cost that no answer beats. Empty before the search.
    pub bound: Vec<i64>,
}

/// Rows and literals are numbered in 32 bits.
pub const LARGEST_SIZE_LIMIT: u64 = 4_000_000_000;

pub type ProgressCallback = Arc<Mutex<dyn FnMut(&Progress) + Send>>;

/// What the caller chose.
#[derive(Clone)]
pub struct Settings {
    pub time_limit: Option<Duration>,
    pub size_limit: u64,
    pub cancel: Cancel,
    pub threads: usize,
    pub seed: u64,
    pub switched_off: Vec<Technique>,
    pub progress: Option<ProgressCallback>,
    /// The program and arguments of an outside SAT solver. Empty for the built-in one.
    pub command: Vec<std::ffi::OsString>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            time_limit: None,
            size_limit: DEFAULT_SIZE_LIMIT,
            cancel: Cancel::new(),
            threads: 1,
            seed: 0,
            switched_off: Vec::new(),
            progress: None,
            command: Vec::new(),
        }
    }
}

/// The time limit passed, or the call was cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

impl From<Stopped> for Error {
    fn from(_: Stopped) -> Self {
        Self::new(ErrorKind::Stopped, "stopped by the time limit or a cancel")
    }
}

/// One call's settings, clock and reports. Clones share the reports.
#[derive(Clone)]
pub struct Control {
    pub settings: Settings,
    started: Instant,
    reports: Arc<Mutex<Reports>>,
}

#[derive(Default)]
struct Reports {
    stats: Stats,
    progress: Progress,
    phase_began: Duration,
    /// For each objective, whether the search sees it negated.
    maximized: Vec<bool>,
}

impl Control {
    /// Starts the clock.
    pub fn new(settings: Settings) -> Self {
        Self { settings, started: Instant::now(), reports: Arc::default() }
    }

    /// The same call, with `more` time from now whatever stopped it.
    pub fn extended(&self, more: Duration) -> Self {
        let mut extended = self.clone();
        extended.settings.cancel = Cancel::new();
        extended.settings.time_limit = Some(self.started.elapsed() + more);
        extended
    }

    /// Reads the clock, so a hot loop should ask only every few thousand steps.
    pub fn is_stopped(&self) -> bool {
        let late = |limit| self.started.elapsed() >= limit;
        self.settings.cancel.is_cancelled() || self.settings.time_limit.is_some_and(late)
    }

    pub fn check(&self) -> Result<(), Stopped> {
        if self.is_stopped() { Err(Stopped) } else { Ok(()) }
    }

    pub fn allows(&self, technique: Technique) -> bool {
        !self.settings.switched_off.contains(&technique)
    }

    /// Notes what a technique found, in place of its previous note.
    pub fn fired(&self, technique: Technique, finding: impl Into<String>) {
        *entry(&mut self.reports().stats.techniques, technique) = finding.into();
    }

    /// Adds to a named counter of the statistics.
    pub fn count(&self, name: &'static str, amount: u64) {
        *entry(&mut self.reports().stats.counts, name) += amount;
    }

    pub fn spent_on(&self, source: &Source, time: Duration, size: u64) {
        let rules = &mut self.reports().stats.rules;
        let name = (source.line, source.text);
        let at =
            rules.binary_search_by_key(&name, |rule| (rule.line, rule.text)).unwrap_or_else(|at| {
                rules.insert(
                    at,
                    RuleStats { line: name.0, text: name.1, time: Duration::ZERO, size: 0 },
                );
                at
            });
        rules[at].time += time;
        rules[at].size += size;
    }

    pub fn enter(&self, phase: Phase) {
        self.update(|reports, now| {
            reports.close_phase(now);
            reports.progress.phase = phase;
        });
    }

    pub fn set_directions(&self, maximized: Vec<bool>) {
        self.reports().maximized = maximized;
    }

    /// Reports a better answer, by the formula's minimized objectives.
    pub fn report_cost(&self, cost: &[i128]) {
        self.update(|reports, _| reports.progress.cost = as_written(cost, &reports.maximized));
    }

    /// Reports a better lower bound on the formula's minimized objectives.
    pub fn report_bound(&self, bound: &[i128]) {
        self.update(|reports, _| reports.progress.bound = as_written(bound, &reports.maximized));
    }

    pub fn stats(&self) -> Stats {
        let mut reports = self.reports();
        reports.close_phase(self.started.elapsed());
        reports.stats.clone()
    }

    fn update(&self, change: impl FnOnce(&mut Reports, Duration)) {
        let now = self.started.elapsed();
        let mut reports = self.reports();
        change(&mut reports, now);
        if let Some(callback) = &self.settings.progress {
            reports.progress.elapsed = now;
            callback.lock().unwrap_or_else(PoisonError::into_inner)(&reports.progress);
        }
    }

    fn reports(&self) -> MutexGuard<'_, Reports> {
        self.reports.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Reports {
    fn close_phase(&mut self, now: Duration) {
        *entry(&mut self.stats.phases, self.progress.phase) += now.saturating_sub(self.phase_began);
        self.phase_began = now;
    }
}

/// Minimized values with each objective's own sign, clamped to `i64`.
pub fn as_written(minimized: &[i128], maximized: &[bool]) -> Vec<i64> {
    let signed =
        |(&value, &negated): (&i128, &bool)| if negated { value.saturating_neg() } else { value };
    let clamped = |value: i128| value.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
    minimized.iter().zip(maximized).map(signed).map(clamped).collect()
}

fn entry<K: PartialEq, V: Default>(entries: &mut Vec<(K, V)>, key: K) -> &mut V {
    let position = entries.iter().position(|(other, _)| *other == key).unwrap_or_else(|| {
        entries.push((key, V::default()));
        entries.len() - 1
    });
    &mut entries[position].1
}
