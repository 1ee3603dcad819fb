//! A progress bar on a terminal, and plain lines elsewhere.

use std::io::IsTerminal;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use hublab_core::console;
use indicatif::{ProgressBar, ProgressStyle};

use crate::expression::Datum;
use crate::store::Record;

/// With more jobs than this, a log gets a line every few seconds instead of one for each.
const MOST_LISTED: usize = 200;
const LINE_INTERVAL: Duration = Duration::from_secs(5);

pub struct Progress {
    bar: Option<ProgressBar>,
    /// Jobs done, jobs known, and when a line was last printed.
    state: Mutex<(usize, usize, Instant)>,
}

/// The time estimate weighs each job by its limit, in milliseconds.
pub fn weight(time_limit: Option<f64>) -> u64 {
    (1000.0 * time_limit.unwrap_or(1.0)).ceil() as u64
}

impl Progress {
    pub fn new(name: &str) -> Self {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {msg} jobs, {elapsed} gone, about {eta} left");
        let bar = style
            .ok()
            .filter(|_| std::io::stderr().is_terminal())
            .map(|style| ProgressBar::new(0).with_style(style).with_prefix(name.to_owned()));
        Self { bar, state: Mutex::new((0, 0, Instant::now())) }
    }

    pub fn add(&self, jobs: usize, weight: u64) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.1 += jobs;
        if let Some(bar) = &self.bar {
            bar.inc_length(weight);
            bar.set_message(format!("{}/{}", state.0, state.1));
            bar.enable_steady_tick(Duration::from_millis(250));
        }
    }

    pub fn finish_job(&self, label: &str, weight: u64, record: &Record) {
        let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
        state.0 += 1;
        let (done, total, outcome) = (state.0, state.1, &record.outcome);
        if let Some(bar) = &self.bar {
            bar.set_message(format!("{done}/{total}"));
            bar.inc(weight);
        } else if !console::is_quiet() && (total <= MOST_LISTED || done == total || state.2.elapsed() >= LINE_INTERVAL)
        {
            state.2 = Instant::now();
            let objective =
                outcome.objective.map(|value| format!(" {}", Datum::from(value).readable())).unwrap_or_default();
            console::status(format_args!(
                "[{done}/{total}] {label}: {}{objective} in {:.2} s",
                outcome.status, outcome.seconds
            ));
        }
    }

    pub fn say(&self, text: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| console::status(text)),
            None => console::status(text),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
