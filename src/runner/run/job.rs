//! One solver setting on one instance with one seed.

use std::sync::Arc;

use hublab_core::input::Value;

use crate::experiment::{Column, Experiment, Owner, Setting};
use crate::expression::{Datum, Rows};
use crate::store::JobKey;

/// The seconds that a solver is told when it has no limit. GLPK takes no more.
const NO_LIMIT: f64 = 2e6;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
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
        if self.stage == Stage::Main { self.setting.varied.describe(&name).replace(" label.", " ") } else { name }
    }

    pub fn label(&self, experiment: &Experiment) -> String {
        format!(
            "{}, {}, seed {}",
            experiment.instances[self.instance].label(),
            self.setting_label(experiment),
            self.seed
        )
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
        self.parameter(experiment, name).map_or_else(
            || match name {
                "seed" => self.seed.to_string(),
                "threads" => self.setting.limits.threads.to_string(),
                "parallel" => Some(self.setting.limits.threads).filter(|&count| count > 1).unwrap_or(0).to_string(),
                "time" | "whole_time" => time.ceil().to_string(),
                "sense" => if instance.is_maximized { "max" } else { "min" }.into(),
                "format" => if instance.is_raw_lp { "lp" } else { "freemps" }.into(),
                _ => format!("{{{name}}}"),
            },
            Value::plain,
        )
    }

    /// A column that the plan alone decides. `param` is the experiment's column of that name, if it has one.
    pub fn datum(&self, experiment: &Experiment, column: &str, param: Option<&Column>) -> Option<Datum> {
        let instance = &experiment.instances[self.instance];
        Some(match column {
            "instance" => instance.name.as_str().into(),
            "model" => instance.model_name().into(),
            "solver" => self.solver_name(experiment).into(),
            "method" => experiment.solvers[self.solver].method_name().into(),
            "seed" => (self.seed as f64).into(),
            "settings" => self.setting.options.table().describe("").into(),
            "key" => format!("{:.12}", self.key).into(),
            "set" => experiment.sets[instance.set].name.as_str().into(),
            "instance_label" => instance.label().into(),
            "setting" => self.setting_label(experiment).into(),
            "supplied" => instance.supplied.into(),
            _ => {
                let Column { key, owner, .. } = param?;
                let tables = if *owner == Owner::Instance {
                    [&instance.params, &instance.scalars]
                } else {
                    [&self.setting.given, self.setting.options.table()]
                };
                tables.into_iter().find_map(|table| Some(&table.get(key)?.value)).into()
            }
        })
    }
}

/// Jobs as rows that expressions can read, whether or not they have run.
pub struct Jobs<'a>(pub &'a Experiment, pub &'a [Job]);

impl Rows for Jobs<'_> {
    fn datum(&self, column: &str, row: usize) -> Datum {
        let param = self.0.columns.iter().find(|param| param.name == column);
        self.1[row].datum(self.0, column, param).unwrap_or_default()
    }
}
