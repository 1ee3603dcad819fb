//! `hublab run`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use hublab_core::console;
use hublab_core::input::{Error, Result, Settings};
use hublab_runner::run::process::{catch_interrupts, is_interrupted};
use hublab_runner::run::{Manifest, run_locally, slurm};
use hublab_runner::store::Store;
use hublab_runner::tuning::Study;

use super::experiment_args::ExperimentArguments;
use super::selection::Selection;
use super::{Verdict, workers};

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  hublab run experiment.toml\n  hublab run experiment.toml --profile thorough --where \"solver == 'ga'\""
)]
pub struct Arguments {
    #[command(flatten)]
    experiments: ExperimentArguments,
    #[command(flatten)]
    selection: Selection,
    /// Prints one line for each experiment, and leaves the tables to the files
    #[arg(long, short)]
    quiet: bool,
    /// Prints each experiment's rows of runs.csv as one line of JSON, in place of its tables
    #[arg(long, conflicts_with_all = ["dry_run", "detach"])]
    json: bool,
    /// How many jobs run at once on this machine [default: one for each physical core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Runs failed and invalid jobs again
    #[arg(long)]
    retry: bool,
    /// Where the jobs run
    #[arg(long, default_value = "local")]
    executor: Executor,
    /// With Slurm: submits and returns; a dependent job writes the report
    #[arg(long)]
    detach: bool,
    /// Runs nothing; prints the plan, or with Slurm the scripts
    #[arg(long)]
    dry_run: bool,
    /// With Slurm: a file of the cluster's settings
    #[arg(long, value_name = "FILE")]
    site: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Executor {
    Local,
    Slurm,
}

pub fn execute(arguments: &Arguments) -> Result<Verdict> {
    let is_local = arguments.executor == Executor::Local;
    if is_local && (arguments.detach || arguments.site.is_some()) {
        return Err(Error::new("--detach and --site are for a cluster; add --executor slurm"));
    }
    if arguments.quiet {
        console::be_quiet();
    }
    let experiments = arguments.experiments.load()?;
    let site_of = |slurm| (!is_local).then(|| slurm::site_settings(arguments.site.as_deref(), slurm)).transpose();
    let sites = experiments.iter().map(|(experiment, _)| site_of(&experiment.slurm)).collect::<Result<Vec<_>>>()?;
    catch_interrupts();
    let mut verdict = Verdict::Success;
    for ((experiment, out), site) in experiments.into_iter().zip(sites) {
        if arguments.dry_run {
            let mut study = Study::open(experiment, &out)?;
            let repeats = arguments.selection.apply(&mut study)?;
            match &site {
                Some(site) => console::output(slurm::describe(&study, site)?),
                None => super::plan::describe(&study, repeats, arguments.jobs, false),
            }
            continue;
        }
        arguments.selection.check(&experiment)?;
        let store = Store::open(&out)?;
        store.create()?;
        // A cluster's run takes the lock only while it submits, so that a second one can attach.
        let _lock = is_local.then(|| store.lock(is_interrupted));
        let ending = if is_interrupted() {
            Verdict::Interrupted
        } else {
            run(&mut Study::open(experiment, &out)?, site.as_ref(), arguments)?
        };
        verdict = verdict.max(ending);
        if verdict == Verdict::Interrupted {
            let tasks = if is_local { "" } else { " Submitted tasks go on; `hublab cancel` ends them." };
            console::status(format!("interrupted. Finished runs are kept, and the same command continues.{tasks}"));
            break;
        }
    }
    Ok(verdict)
}

fn run(study: &mut Study, site: Option<&Settings>, arguments: &Arguments) -> Result<Verdict> {
    let repeats = arguments.selection.apply(study)?;
    if arguments.retry {
        study.forget_faults()?;
    }
    let (total, pending) =
        (study.selected().count(), study.selected().filter(|job| study.record(job).is_none()).count());
    let name = &study.experiment.name;
    if !arguments.quiet {
        console::status(format_args!("{name}: {total} jobs, {} cached, {pending} to run", total - pending));
    }
    repeats.into_iter().for_each(|repeats| console::status(format_args!("{name}: {repeats}")));
    Manifest::save(study)?;
    study.keep_experiment()?;
    if let Some(site) = site {
        if slurm::run(study, site, arguments.detach)? {
            return Ok(Verdict::Success);
        }
    } else {
        slurm::withdraw_order(&study.store);
        run_locally(study, workers(arguments.jobs))?;
    }
    if is_interrupted() {
        slurm::tidy(&study.store);
        return Ok(Verdict::Interrupted);
    }
    let _lock = site.map(|_| study.store.lock(is_interrupted));
    slurm::tidy(&study.store);
    let is_unfinished =
        study.pending().next().is_some() || (study.restriction().is_none() && !study.schedule.later.is_empty());
    // Where this build has no run, the report shows another's.
    study.inherit(true)?;
    Ok(super::report::write_and_print(study, arguments.json)?.max(Verdict::fault_if(is_unfinished)))
}
