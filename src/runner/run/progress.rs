//! A progress bar on a terminal, and plain lines elsewhere.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use hublab_core::{Outcome, console};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::experiment::Limits;
use crate::expression::Datum;
use crate::store::Record;

/// With more jobs than this, a log gets a line every few seconds instead of one for each.
const MOST_LISTED: usize = 200;
const LINE_INTERVAL: Duration = Duration::from_secs(5);

pub struct Progress {
    bar: ProgressBar,
    /// Jobs done, jobs known, and when a line was last printed.
    state: Mutex<(usize, usize, Instant)>,
}

/// The time estimate weighs each job by its limit, in milliseconds.
fn weight(limits: &Limits) -> u64 {
    (1000.0 * limits.time.unwrap_or(1.0)).ceil() as u64
}

impl Progress {
    pub fn new(name: &str) -> Self {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {msg} jobs, {elapsed} gone, about {eta} left");
        let bar = ProgressBar::new(0).with_style(style.expect("a valid template")).with_prefix(name.to_owned());
        Self { bar: bar.with_finish(ProgressFinish::AndClear), state: Mutex::new((0, 0, Instant::now())) }
    }

    pub fn add<'a>(&self, jobs: impl ExactSizeIterator<Item = &'a Limits>) {
        let (done, total, _) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        *total += jobs.len();
        if !self.bar.is_hidden() {
            self.bar.inc_length(jobs.map(weight).fold(0, u64::saturating_add));
            self.bar.set_message(format!("{done}/{total}"));
            self.bar.enable_steady_tick(Duration::from_millis(250));
        }
    }

    pub fn finish_job(&self, label: &str, limits: &Limits, record: &Record) {
        let (done, total, printed) = &mut *self.state.lock().unwrap_or_else(PoisonError::into_inner);
        *done += 1;
        if !self.bar.is_hidden() {
            self.bar.set_message(format!("{done}/{total}"));
            self.bar.inc(weight(limits));
        } else if !console::is_quiet() && (*total <= MOST_LISTED || done == total || printed.elapsed() >= LINE_INTERVAL)
        {
            *printed = Instant::now();
            let Outcome { status, objective, seconds, .. } = record.outcome;
            let objective = objective.map(|value| format!(" {}", Datum::from(value).readable())).unwrap_or_default();
            console::status(format_args!("[{done}/{total}] {label}: {status}{objective} in {seconds:.2} s"));
        }
    }

    pub fn say(&self, text: impl std::fmt::Display) {
        self.bar.suspend(|| console::status(text));
    }
}
