//! Choosing a solver's best setting, and confirming it on fresh seeds.

mod adaptive;
mod confirmation;
mod designed;
mod effects;
mod front;
mod learner;
mod race;
mod reading;
mod responses;
mod standing;
mod tuned;

use hublab_core::input::{Result, Table};
use itertools::Itertools;

use crate::experiment::{Experiment, Solver};
use crate::run::{Planner, Scheduler, Stage, Variant};
use confirmation::Baseline;
use responses::{Measured, Response};

pub use adaptive::{Diagnostics, Experience};
pub use confirmation::{Confirmation, Gain};
pub use effects::Effects;
pub use front::{Front, unbeaten};
pub use responses::Candidate;
pub use standing::{Evidence, PENALTY, Standing};
pub use tuned::{TUNED_FILE, tuned_text};

/// What every way of tuning is given.
struct Task<'a> {
    index: usize,
    solver: &'a Solver,
    /// The values that it starts from.
    tuned: &'a Table,
    response: Response,
    /// For a front.
    further_responses: Vec<Response>,
}

impl Task<'_> {
    fn responses(&self) -> impl Iterator<Item = &Response> {
        [&self.response].into_iter().chain(&self.further_responses)
    }

    fn variant<'v>(&'v self, stage: Stage, point: usize, values: &'v Table) -> Variant<'v> {
        Variant { solver: self.index, stage, point, tuned: self.tuned, values }
    }
}

#[derive(Default)]
pub struct Tuning {
    /// The solver, or for a design on instances the set and the solver.
    pub name: String,
    /// The values chosen, without the fixed ones.
    pub best: Table,
    /// With the fixed ones; what other solvers start from.
    pub setting: Table,
    /// The response and its scale, in words.
    pub response: String,
    /// By the jobs' points.
    pub candidates: Vec<Candidate>,
    pub effects: Option<Effects>,
    /// Of `tune`.
    pub experience: Option<Experience>,
    pub confirmation: Option<Confirmation>,
    /// With several responses, it takes the place of a best setting.
    pub front: Option<Front>,
    /// It is more than a plain grid.
    pub is_deliberate: bool,
    /// The clock decided some run or the response, so a repeat may choose otherwise.
    pub is_timed: bool,
}

impl Tuning {
    fn new(measured: Measured<'_>, candidates: Vec<Candidate>, best: Table) -> Self {
        Self { best, response: measured.description, candidates, is_timed: measured.is_timed, ..Self::default() }
    }

    /// `tune` may find that it is best to set nothing.
    pub fn has_setting(&self) -> bool {
        (!self.setting.is_empty() || self.experience.is_some()) && !self.is_blind()
    }

    /// It lost every run, so no setting is best.
    pub fn is_blind(&self) -> bool {
        self.candidates.iter().all(|candidate| candidate.missing == candidate.runs)
    }

    pub fn diagnostics(&self, experiment: &Experiment) -> Option<&Diagnostics> {
        self.experience.as_ref()?.diagnostics(experiment)
    }
}

/// An experiment with its result folder, whose findings are its tunings.
pub type Study = crate::run::Study<Tuner>;

pub struct Tuner;

impl Planner for Tuner {
    type Findings = Vec<Tuning>;

    /// Tunings come after the solvers that give them references, and before those that start from their best settings.
    fn plan(scheduler: &mut Scheduler<'_>) -> Result<Vec<Tuning>> {
        let solvers = scheduler.experiment.solvers.iter().enumerate();
        let solvers = solvers.sorted_by_key(|(_, solver)| {
            (solver.settings.has("tuned"), solver.is_tuning() && !solver.settings.has("tuned"))
        });
        let (mut tunings, out) = (Vec::new(), scheduler.store.out());
        for (index, solver) in solvers {
            match tuned::starting_values(solver, &tunings, out, scheduler.inputs())? {
                Ok(tuned) if solver.is_tuning() => tunings.extend(tune(scheduler, index, &tuned)?),
                Ok(tuned) => {
                    let values = &solver.space.points[0].values;
                    let variant = Variant { solver: index, stage: Stage::Main, point: 0, tuned: &tuned, values };
                    scheduler.add([variant], &scheduler.blocks(solver, Stage::Main, &solver.seeds))?;
                }
                Err(reason) => scheduler.schedule.later.push(reason),
            }
        }
        tunings.extend(designed::of_instance_sets(scheduler));
        Ok(tunings)
    }
}

/// `None` while runs are missing.
fn tune(scheduler: &mut Scheduler<'_>, index: usize, tuned: &Table) -> Result<Option<Tuning>> {
    let solver = &scheduler.experiment.solvers[index];
    let mut responses = Response::all(&solver.settings, scheduler.experiment);
    let task = Task { index, solver, tuned, response: responses.remove(0), further_responses: responses };
    let (baseline, confirmations) = (Baseline::new(scheduler, &task), confirmation::seed_count(scheduler, solver, 1)?);
    let is_forbidden = solver.space.allowed(&baseline.values).is_none();
    if is_forbidden && confirmations > 0 && !scheduler.experiment.is_archived {
        let remedy = "give `defaults` that it allows, or set confirm = 0";
        let problem = format!("this forbids {}, which the best setting is confirmed against; {remedy}", baseline.name);
        return Err(solver.settings.error("forbidden", problem));
    }
    let first_job = scheduler.schedule.jobs.len();
    let chosen = if solver.settings.has("tune") {
        adaptive::choose(scheduler, &task, &baseline.values)?
    } else if solver.has_front() {
        front::of_design(scheduler, &task)?
    } else {
        designed::choose(scheduler, &task)?
    };
    let Some(mut chosen) = chosen.filter(|_| task.response.is_ready(scheduler, &scheduler.schedule.jobs[first_job..]))
    else {
        scheduler.schedule.later.extend((confirmations > 0).then(|| format!("{}: confirmation runs", solver.name)));
        return Ok(None);
    };
    let used = scheduler.schedule.jobs.iter().filter(|job| job.solver == index).map(|job| job.seed);
    let last_seed = used.chain(solver.seeds.iter().copied()).max().unwrap_or(0);
    if let Some(front) = chosen.front.take() {
        let front = front.confirmed(scheduler, &task, baseline, last_seed + 1)?;
        return Ok(front.map(|front| Tuning { name: solver.name.clone(), front: Some(front), ..chosen }));
    }
    let seeds: Vec<u64> = (last_seed + 1..).take(if is_forbidden { 0 } else { confirmations }).collect();
    let setting = solver.space.defaults.overlaid(tuned).overlaid(&solver.design.params).overlaid(&chosen.best);
    let tuning = Tuning {
        name: solver.name.clone(),
        setting: solver.space.active(&setting).filtered(|key| !key.starts_with("label.")),
        confirmation: Confirmation::run(scheduler, &task, &chosen.best, baseline, &seeds)?,
        is_deliberate: confirmation::is_usual(solver) || confirmations > 0,
        ..chosen
    };
    Ok(Some(designed::with_confirmed_effects(scheduler, &task, tuning)))
}
