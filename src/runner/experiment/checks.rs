//! Refuses designs that are too large, or could not answer what they ask.

use hublab_core::input::{Result, Settings};

use super::responses::has_front;
use super::{Experiment, InstanceSet, MAX_JOBS, Solver, too_many_jobs};

/// Before any job is made.
pub fn size(settings: &Settings, sets: &[InstanceSet], solvers: &[Solver]) -> Result<()> {
    let jobs_of = |solver: &Solver| {
        let instances: f64 = solver.sets.iter().map(|&set| sets[set].size()).sum();
        solver.settings.optional_number("tune").unwrap_or(instances * solver.design.size() * solver.seeds.len() as f64)
    };
    let jobs = solvers.iter().map(jobs_of).sum::<f64>().max(sets.iter().map(InstanceSet::size).sum());
    if jobs > MAX_JOBS as f64 { Err(settings.error("solvers", too_many_jobs(jobs))) } else { Ok(()) }
}

pub fn designs(experiment: &Experiment) -> Result<()> {
    experiment.designs().try_for_each(|section| experiment.responses(section).map(drop))?;
    if let Some(set) = experiment.sets.iter().find(|set| has_front(&set.settings)) {
        return Err(set.settings.error("response", "a design on instances has one response; add them up, or keep one"));
    }
    let is_nominal = |section: &Settings| section.optional_text("goal") == Some("nominal");
    let no_spread = "goal \"nominal\" compares spreads, and one run has none; add seeds = 3, or more instances";
    for solver in &experiment.solvers {
        let section = &solver.settings;
        solver.space.conditions.expressions().find_map(|own| own.objection.clone()).map_or(Ok(()), Err)?;
        if is_nominal(section) && section.flag("race") {
            let problem = "with goal \"nominal\" no single run is better than another; remove `race`";
            return Err(section.error("race", problem));
        }
        let seen =
            || experiment.instances.iter().filter(|own| solver.runs_on(own) && !solver.held_out.contains(&own.set));
        if is_nominal(section) && solver.is_tuning() && seen().count() * solver.seeds.len() < 2 {
            return Err(section.error("goal", no_spread));
        }
        let confirmed_on =
            || experiment.instances_of(solver).count() - if solver.held_out.is_empty() { 0 } else { seen().count() };
        if is_nominal(section) && section.optional_count("confirm") == Some(1) && confirmed_on() == 1 {
            return Err(
                section.error("confirm", "goal \"nominal\" compares spreads, and one run has none; set confirm = 3")
            );
        }
        for (index, set) in experiment.sets.iter().enumerate().filter(|(_, set)| is_nominal(&set.settings)) {
            let first_row = seen().filter(|own| own.set == index && own.point.run == 0).count();
            if set.design.taguchi.is_some() && first_row * solver.seeds.len() == 1 && !solver.is_tuning() {
                return Err(set.settings.error("goal", no_spread));
            }
        }
    }
    Ok(())
}
