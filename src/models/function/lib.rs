//! A user's own cost function, which a program of theirs evaluates.

mod answer;
mod encoding;
mod evaluator;
mod moves;
mod pipes;
mod prices;
mod search;
mod variables;

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hublab_core::input::{Declared, Key, Kind, Range, Settings};
use hublab_core::instance::{EVALUATOR, FINGERPRINT, Location};
use hublab_methods::Clock;
use hublab_methods::model::*;
use serde_json::Value as Json;

use answer::Answer;
use evaluator::Evaluator;
use prices::Prices;

/// The seconds in which an evaluator must declare its variables: for a job, and when it is only asked for its sense.
const START_SECONDS: f64 = 20.0;
const PROBE_SECONDS: f64 = 5.0;
/// Two answers may differ by this share, as sums in another order do.
const ROUNDING: f64 = 1e-9;

pub struct Keys {
    words: Vec<String>,
    is_maximized: bool,
    patience: Option<f64>,
}

impl Declared for Keys {
    const KEYS: &'static [Key] = &[
        Key::new(EVALUATOR, Kind::Texts, "the program that prices candidates, and its arguments").required(),
        Key::new("maximize", Kind::Flag, "as the evaluator declares, if absent"),
        Key::new(
            "patience",
            Kind::Number(Range::new(0.001, 1e8)),
            "the seconds that the evaluator may take to start, or over one batch",
        )
        .hint(),
        Key::new(FINGERPRINT, Kind::Text, "stands for the evaluator's code and data; an experiment fills it in"),
    ];

    fn read(settings: &Settings) -> Self {
        let (words, patience) = (settings.texts(EVALUATOR), settings.optional_number("patience"));
        Self { words, is_maximized: settings.flag("maximize"), patience }
    }
}

pub struct Function {
    keys: Keys,
    location: Option<Location>,
    run: Mutex<RunState>,
}

/// What a run's method shares with its start and its check.
#[derive(Default)]
struct RunState {
    idle: Vec<Evaluator>,
    clock: Option<Clock>,
    /// The cost of each candidate that was a best one, by its hash.
    claims: HashMap<u64, f64>,
    slowest: Option<f64>,
}

impl Function {
    fn state(&self) -> MutexGuard<'_, RunState> {
        self.run.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn spawn(&self, seconds: f64) -> Result<Evaluator, String> {
        let location = self.location.as_ref().ok_or("the evaluator of a stored run is never started")?;
        Evaluator::start(&self.keys.words, location, self.keys.patience.unwrap_or(seconds))
    }

    fn start(&self) -> Result<Evaluator, String> {
        let evaluator = self.spawn(START_SECONDS)?;
        match evaluator.declaration.is_maximized.filter(|&own| own != self.keys.is_maximized) {
            Some(own) => {
                Err(format!("the evaluator declares \"maximize\": {own}; give the instance `maximize = {own}`"))
            }
            None => Ok(evaluator),
        }
    }
}

impl Model for Function {
    const NAME: &str = "function";
    const SUMMARY: &str = "your own cost function, evaluated by a program in any language";
    const KEEPS_TIME: bool = true;

    type Keys = Keys;
    type Solution = Json;

    /// An evaluator that cannot say its sense fails again in its jobs, each of which then costs one row.
    fn complete(instance: &mut Instance) -> Result<()> {
        if !instance.has("maximize") {
            let evaluator = Self::build(Keys::read(instance), instance)?.spawn(PROBE_SECONDS);
            let sense = evaluator.map(|own| own.declaration.is_maximized == Some(true));
            sense.into_iter().for_each(|is_maximized| instance.values.table_mut().set("maximize", is_maximized));
        }
        Ok(())
    }

    fn build(keys: Keys, instance: &Instance) -> Result<Self> {
        if keys.words.is_empty() {
            return Err(instance.error(EVALUATOR, "`evaluator` is empty; list the program and its arguments"));
        }
        Ok(Self { keys, location: instance.location.clone(), run: Mutex::default() })
    }

    fn prepare(&self, time: Option<f64>) -> Result<(), String> {
        let idle = vec![self.start()?];
        *self.state() = RunState { idle, clock: Some(Clock::start(time)), ..RunState::default() };
        Ok(())
    }

    fn check(&self, solution: &Json) -> Result<Evaluation, String> {
        // The run's own end first, since they may hold a licence or a file.
        let RunState { claims, slowest, .. } = std::mem::take(&mut *self.state());
        let mut evaluator = self.start()?;
        let genome = evaluator.declaration.read(solution)?;
        let seconds = self.keys.patience.unwrap_or(evaluator::patience(slowest));
        let Answer { cost, violation } = evaluator.ask(&[&genome], self.sense(), seconds)?[0];
        let verdict = match violation {
            0.0 => Ok(cost),
            f64::INFINITY => Err("the evaluator says that it is no solution".to_owned()),
            _ => Err(format!("it has a violation of {}", figure(violation))),
        };
        let is_same = |claim: f64| verdict.as_ref().is_ok_and(|cost| (cost - claim).abs() <= ROUNDING * claim.abs());
        if let Some(&claim) = claims.get(&prices::hash(&genome)).filter(|&&claim| !is_same(claim)) {
            let again = verdict.map_or_else(|rule| rule, |cost| format!("it costs {}", self.sense() * cost));
            return Err(format!(
                "the function is not deterministic: it cost {} in the run, but when asked afresh {again}; give the \
                 function's own randomness a fixed seed, and keep no state between candidates",
                self.sense() * claim
            ));
        }
        Ok(Evaluation { objective: verdict?, metrics: Vec::new() })
    }

    fn sense(&self) -> f64 {
        if self.keys.is_maximized { -1.0 } else { 1.0 }
    }

    fn capabilities() -> Capabilities<Self> {
        Capabilities::default().encoding().search()
    }
}

impl HasEncoding for Function {
    type Options = encoding::Options;

    fn encoding(&self, options: encoding::Options) -> impl Encoding<Solution = Json> {
        encoding::Candidates::new(Prices::new(self), options)
    }
}

impl HasSearch for Function {
    type Options = ();

    fn search(&self, (): &(), rng: &mut Rng, tracker: &mut Tracker<Json>) {
        search::run(Prices::new(self), rng, tracker);
    }

    fn warm_start_iterations(&self) -> u64 {
        0
    }
}
