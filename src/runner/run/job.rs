//! One solver setting on one instance with one seed.

use std::sync::Arc;

use hublab_core::input::Value;

use crate::experiment::{Column, Experiment, Field, Owner, Setting};
use crate::expression::{Datum, Rows};
use crate::store::JobKey;

/// The seconds that a solver is told when it has no limit. GLPK takes no more.
const NO_LIMIT: f64 = 2e6;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Stage {
    Main,
    /// The two sides of a confirmation.
    Tuned,
    Default,
}

#[derive(Clone)]
pub struct Job {
    pub instance: usize,
    pub solver: usize,
    pub stage: Stage,
    /// Its place in the solver's design.
    pub point: usize,
    pub setting: Arc<Setting>,
    pub seed: u64,
    pub key: JobKey,
    /// Its key is that of a run by another build, or from before a file was added beside the experiment.
    pub is_inherited: bool,
}

impl Job {
    pub fn solver_name(&self, experiment: &Experiment) -> String {
        experiment.solvers[self.solver].name.clone() + ["", ":tuned", ":default"][self.stage as usize]
    }

    pub fn setting_label(&self, experiment: &Experiment) -> String {
        let name = self.solver_name(experiment);
        let has_rivals =
            self.stage == Stage::Main || (self.stage == Stage::Tuned && experiment.solvers[self.solver].has_front());
        if has_rivals { self.setting.varied.describe(&name).replace(" label.", " ") } else { name }
    }

    pub fn label(&self, experiment: &Experiment) -> String {
        let (instance, setting) = (experiment.instances[self.instance].label(), self.setting_label(experiment));
        format!("{instance}, {setting}, seed {}", self.seed)
    }

    /// The solver's or the instance's parameter of this name.
    pub fn parameter<'a>(&'a self, experiment: &'a Experiment, name: &str) -> Option<&'a Value> {
        let instance = &experiment.instances[self.instance];
        let tables = [self.setting.options.table(), &instance.params, &instance.scalars];
        let tables = &tables[..if name == "seed" { 1 } else { tables.len() }];
        tables.iter().find_map(|table| Some(&table.get(name)?.value))
    }

    /// Whether the arguments with this placeholder are left out. A tuned setting lacks its inactive parameters.
    pub fn lacks(&self, experiment: &Experiment, name: &str) -> bool {
        let is_unfilled = || {
            !["instance", "source", "solution", "scratch"].contains(&name)
                && self.value_of(experiment, name) == format!("{{{name}}}")
        };
        let solver = &experiment.solvers[self.solver].settings;
        self.setting.inactive.iter().any(|own| own == name)
            || (solver.has("tuned") && is_unfilled())
            // A solver that was built without threads knows no such option.
            || (solver.has("preset") && name == "parallel" && self.setting.limits.threads == 1)
    }

    /// A placeholder's value, other than a file's path.
    pub fn value_of(&self, experiment: &Experiment, name: &str) -> String {
        let (instance, time) = (&experiment.instances[self.instance], self.setting.limits.time.unwrap_or(NO_LIMIT));
        let threads = self.setting.limits.threads;
        match (name, self.parameter(experiment, name)) {
            (_, Some(value)) => value.plain(),
            ("seed", _) => self.seed.to_string(),
            ("threads", _) => threads.to_string(),
            ("parallel", _) => if threads > 1 { threads } else { 0 }.to_string(),
            ("time" | "whole_time", _) => time.ceil().to_string(),
            ("sense", _) => if instance.is_maximized { "max" } else { "min" }.into(),
            ("format", _) => instance.format(None).into(),
            _ => format!("{{{name}}}"),
        }
    }

    /// Empty unless the plan alone decides it.
    pub fn field(&self, experiment: &Experiment, field: Field) -> Datum {
        let instance = &experiment.instances[self.instance];
        match field {
            Field::Instance => instance.name.as_str().into(),
            Field::Model => instance.model_name().into(),
            Field::Solver => self.solver_name(experiment).into(),
            Field::Method => experiment.solvers[self.solver].method_name().into(),
            Field::Seed => (self.seed as f64).into(),
            Field::Settings => self.setting.options.table().describe("").into(),
            Field::Key => format!("{:.12}", self.key).into(),
            Field::Set => experiment.sets[instance.set].name.as_str().into(),
            Field::InstanceLabel => instance.label().into(),
            Field::Setting => self.setting_label(experiment).into(),
            Field::Supplied => instance.supplied.into(),
            _ => Datum::default(),
        }
    }

    pub fn param(&self, experiment: &Experiment, Column { key, owner, .. }: &Column) -> Datum {
        let instance = &experiment.instances[self.instance];
        let tables = match owner {
            Owner::Instance => [&instance.params, &instance.scalars],
            _ => [&self.setting.given, self.setting.options.table()],
        };
        tables.into_iter().find_map(|table| Some(&table.get(key)?.value)).into()
    }
}

/// Jobs as rows that expressions can read, whether or not they have run.
pub struct Jobs<'a>(pub &'a Experiment, pub &'a [Job]);

impl Rows for Jobs<'_> {
    fn datum(&self, column: &str, row: usize) -> Datum {
        let (experiment, job) = (self.0, &self.1[row]);
        match experiment.columns.iter().find(|param| param.name == column) {
            Some(param) => job.param(experiment, param),
            None => Field::named(column).map(|field| job.field(experiment, field)).unwrap_or_default(),
        }
    }
}
