//! The columns that expressions may name.
//!
//! A field keeps its name. A user's param or figure of that name gets `instance_`, `solver_` or `result_` before it.

use std::collections::HashSet;

use hublab_core::input::{Table, Value};
use hublab_core::models;

use super::fields::{FIELD_PREFIX, Field};
use super::{Experiment, Planned, Solver, Subject};
use crate::statistics::arrange;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Instance,
    Solver,
}

/// A parameter or a label.
#[derive(Debug, Clone)]
pub struct Column {
    /// Its key, with its owner before it if another column has that name.
    pub name: String,
    pub key: String,
    pub owner: Owner,
    /// Then `runs.csv` shows it.
    pub is_varied: bool,
}

/// How a value comes to be.
#[derive(Clone, Copy, PartialEq)]
enum Given {
    Varied,
    /// It makes its column varied if another fixed value differs.
    Fixed,
    ByDefault,
}

/// The `yielded` fields give their names up, as they did when an old result folder was written.
pub fn find(instances: &[Planned], solvers: &[Solver], yielded: &[String]) -> Vec<Column> {
    // Each with its first fixed value.
    let mut found: Vec<(Column, Option<Value>)> = Vec::new();
    let mut add = |owner: Owner, values: &Table, given: Given| {
        for (key, entry) in values.iter().filter(|(key, _)| *key != "reference") {
            let place = found.iter().position(|(own, _)| own.owner == owner && own.key == key).unwrap_or_else(|| {
                let name = key.trim_start_matches("label.").into();
                found.push((Column { name, key: key.into(), owner, is_varied: false }, None));
                found.len() - 1
            });
            let (column, first) = &mut found[place];
            let differs = given == Given::Fixed && *first.get_or_insert_with(|| entry.value.clone()) != entry.value;
            column.is_varied |= given == Given::Varied || differs;
        }
    };
    for instance in instances {
        add(Owner::Instance, &instance.point.values, Given::Varied);
        add(Owner::Instance, &instance.params, Given::Fixed);
    }
    for solver in solvers {
        solver.probes().iter().for_each(|point| add(Owner::Solver, &point.values, Given::Varied));
        add(Owner::Solver, &solver.space.defaults.overlaid(&solver.design.params), Given::Fixed);
    }
    instances.iter().for_each(|instance| add(Owner::Instance, &instance.scalars, Given::ByDefault));
    for solver in solvers {
        let first = instances.iter().find(|instance| solver.runs_on(instance));
        add(Owner::Solver, &first.map(|instance| solver.plain_options(instance)).unwrap_or_default(), Given::ByDefault);
    }
    arrange(&mut found, |(column, _)| !column.is_varied);
    let mut columns = Vec::new();
    for (mut column, _) in found {
        if is_taken(&column.name, &columns, yielded) {
            column.name.insert_str(0, if column.owner == Owner::Instance { "instance_" } else { "solver_" });
        }
        columns.push(column);
    }
    columns
}

fn is_taken(name: &str, params: &[Column], yielded: &[String]) -> bool {
    (Field::named(name).is_some() && yielded.iter().all(|own| own != name)) || params.iter().any(|own| own.name == name)
}

impl Experiment {
    /// The column of a figure that runs report.
    pub fn of_figure(&self, figure: &str) -> String {
        if is_taken(figure, &self.columns, &self.yielded) { format!("result_{figure}") } else { figure.into() }
    }

    fn reports(&self) -> impl Iterator<Item = &str> {
        self.solvers.iter().flat_map(Solver::figures).map(String::as_str)
    }

    pub fn field(&self, name: &str) -> Option<Field> {
        let is_users = self.columns.iter().any(|own| own.name == name)
            || self.reports().any(|own| own == name && self.of_figure(own) == name);
        Field::named(name.strip_prefix(FIELD_PREFIX).unwrap_or(name)).filter(|_| !is_users)
    }

    /// The user's column that a field's bare name might be meant for. A generator's `seed` is never meant.
    pub(super) fn namesake(&self, name: &str) -> Option<String> {
        Field::named(name).filter(|&field| field != Field::Seed)?;
        let param = self.columns.iter().find(|own| own.key.trim_start_matches("label.") == name);
        param.map(|own| own.name.clone()).or(self.reports().any(|own| own == name).then(|| self.of_figure(name)))
    }

    /// If the column is a solver's limit, the one that has how far a run came.
    pub(super) fn use_of_limit(&self, column: &str) -> Option<String> {
        let Column { key, .. } = self.columns.iter().find(|own| own.name == column && own.owner == Owner::Solver)?;
        let used = match key.as_str() {
            "time" => Field::Seconds,
            "gap" => Field::GapPercent,
            "iterations" => Field::IterationsUsed,
            "evaluations" => Field::EvaluationsUsed,
            _ => return None,
        };
        Some(if self.reports().any(|own| own == key) { self.of_figure(key) } else { used.name().into() })
    }

    /// The figures that the models' checkers report.
    pub(super) fn metrics(&self) -> impl Iterator<Item = &str> {
        let of = |own: &Planned| if let Subject::Model(model, _) = own.subject { model.spec.metrics } else { &[] };
        self.instances.iter().flat_map(of).copied()
    }

    /// Those of the models, the outside solvers and the methods.
    pub(super) fn figures(&self) -> Vec<&str> {
        let all = self.metrics().chain(self.reports()).chain(models::figures().map(|figure| -> &str { figure.0 }));
        let mut seen = HashSet::new();
        all.filter(|name| seen.insert(*name)).collect()
    }

    pub(super) fn column_names(&self) -> Vec<String> {
        let fields = || Field::ALL.iter().map(|field| field.name());
        let names = (self.columns.iter().map(|column| column.name.clone()))
            .chain(fields().map(str::to_owned))
            .chain(self.figures().into_iter().map(|figure| self.of_figure(figure)))
            .chain(fields().filter(|name| !name.ends_with('.')).map(|name| format!("{FIELD_PREFIX}{name}")));
        let mut seen = HashSet::new();
        names.filter(|name| seen.insert(name.clone())).collect()
    }
}
