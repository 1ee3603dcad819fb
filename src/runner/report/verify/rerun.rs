//! Repeats the proofs and the runs that no clock stopped, in a scratch store.
//!
//! Outside solvers are never started: a folder from elsewhere must not be able to run commands.

use std::collections::HashMap;

use hublab_core::input::{Error, Result, Table, Value};
use hublab_core::{Outcome, Stop, agree, models};
use itertools::Itertools;

use super::solutions::{Instances, listed_keys, short};
use super::tally::Tally;
use crate::experiment::{Code, Engine, Limits};
use crate::expression::Datum;
use crate::report::csv_file::{Csv, parse_settings};
use crate::run::{JobSpec, run_specs};
use crate::statistics::ties;
use crate::store::{JobKey, Store};

/// What it takes to repeat a run of a built-in method.
struct Order {
    method: String,
    options: Table,
    seed: u64,
    limits: Limits,
    /// Of the code that ran it, if that is known.
    fingerprint: Option<String>,
}

/// `None` for each run of an outside solver.
fn orders(instances: &Instances<'_>, listed: Option<&Csv>) -> Vec<(JobKey, Option<Order>)> {
    let Some(study) = instances.study else {
        return listed.map(|csv| listed_orders(csv, instances.store)).unwrap_or_default();
    };
    let order = |job: &crate::run::Job| match &study.experiment.solvers[job.solver].engine {
        Engine::Command(_) => None,
        Engine::Method(method) => Some(Order {
            method: method.clone(),
            options: job.setting.options.table().clone(),
            seed: job.seed,
            limits: job.setting.limits,
            fingerprint: Some(job.setting.fingerprint.clone()),
        }),
    };
    study.schedule.jobs.iter().map(|job| (job.key, order(job))).collect()
}

fn listed_orders(csv: &Csv, store: &Store) -> Vec<(JobKey, Option<Order>)> {
    let value = |text: &str| {
        let number = text.parse::<f64>().map(Value::from).ok();
        number.or(text.parse::<bool>().map(Value::from).ok()).unwrap_or(text.into())
    };
    let order = |(row, key): (usize, Option<JobKey>)| {
        let method = csv.cell(row, "method").to_owned();
        let settings = parse_settings(csv.cell(row, "settings")).into_iter();
        let options = settings.fold(Table::new(), |table, (name, text)| table.with(&name, value(&text)));
        let (seed, limits) = (csv.cell(row, "seed").parse().ok()?, Limits::default());
        Some((key?, (method != "command").then_some(Order { method, options, seed, limits, fingerprint: None })))
    };
    listed_keys(csv, store).into_iter().enumerate().filter_map(order).collect()
}

fn describe(outcome: &Outcome) -> String {
    format!("{} {}", outcome.status, Datum::from(outcome.objective)).trim().into()
}

pub fn repeat(instances: &mut Instances<'_>, listed: Option<&Csv>, workers: usize, tally: &mut Tally) -> Result<()> {
    let folder = tempfile::tempdir().map_err(|error| Error::new(format!("cannot make a scratch folder: {error}")))?;
    let (scratch, store) = (Store::open(folder.path())?, instances.store);
    let (mut specs, mut originals) = (Vec::new(), Vec::new());
    let mut staged: HashMap<String, Result<String, String>> = HashMap::new();
    for (key, order) in orders(instances, listed).into_iter().unique_by(|order| order.0) {
        let Some((record, detail)) = store.record(key).zip(store.intact_detail(key)) else { continue };
        let (name, outcome) = (format!("{} (run {})", detail.job, short(key)), record.outcome);
        let Some((order, digest)) = order.zip(instances.digest_of(key)) else {
            tally.skip(&name, "not repeated, as outside solvers are never started");
            continue;
        };
        if outcome.status.is_fault() || (outcome.stop == Some(Stop::Time) && !outcome.status.is_proof()) {
            tally.skip(&name, "not repeated, as it failed or the clock stopped it");
            continue;
        }
        let model = staged.entry(digest.clone()).or_insert_with(|| {
            let instance = instances.load(&digest).map_err(|error| error.to_string())??;
            scratch.stage_instance(&instance).map(|()| instance.model).map_err(|error| error.to_string())
        });
        let method = model.clone().and_then(|model| {
            let method = models::named(&model).and_then(|own| own.spec.method(&order.method));
            Ok(Code::current().fingerprint(&model, &method.map_err(|error| error.to_string())?))
        });
        match method {
            Err(reason) => tally.skip(&name, format!("not repeated: {reason}")),
            Ok(fingerprint) => {
                let request = (digest, order.method, &order.options, order.seed);
                specs.push(JobSpec::of_method(key, detail.job, request, order.limits, &scratch));
                originals.push((name, outcome, order.fingerprint == Some(fingerprint)));
            }
        }
    }
    run_specs(&scratch, &specs, workers, "repeating")?;
    for (spec, (name, original, is_same_code)) in specs.iter().zip(originals) {
        match scratch.record(spec.key) {
            Some(again) => judge(&name, &original, &again.outcome, is_same_code, tally),
            None => tally.skip(&name, "not repeated, as hublab was interrupted"),
        }
    }
    Ok(())
}

/// A proof must stand whatever the code. A heuristic's result must repeat only under the same code.
fn judge(name: &str, original: &Outcome, again: &Outcome, is_same_code: bool, tally: &mut Tally) {
    let is_proof = original.status.is_proof();
    let is_close: fn(f64, f64) -> bool = if is_proof { agree } else { ties };
    let objectives = original.objective.zip(again.objective);
    let is_same = original.status == again.status && objectives.is_none_or(|(one, other)| is_close(one, other));
    let is_disproved = is_proof
        && again.objective.is_some_and(|found| original.objective.is_none_or(|own| found < own && !agree(found, own)));
    match is_same {
        true => tally.repeats += 1,
        false if again.stop == Some(Stop::Time) && !is_disproved => tally.skip(name, "the repeat ran out of time"),
        false if !(is_same_code || is_disproved || (is_proof && again.status.is_proof())) => {
            tally.skip(name, "another build made the run, and this build's code ends elsewhere");
        }
        false => tally.fail(format_args!("{name}: it was {}, but a repeat is {}", describe(original), describe(again))),
    }
}
