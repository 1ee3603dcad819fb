//! The columns that expressions may name.
//!
//! A field keeps its name. A user's param or figure of that name gets `instance_`, `solver_` or `result_` before it.

use std::collections::{HashMap, HashSet};

use hublab_core::input::{Table, Value};
use hublab_core::models;

use super::fields::{FIELD_PREFIX, Field};
use super::{Planned, Solver, Subject};
use crate::statistics::arrange;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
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

#[derive(Default)]
struct Finder {
    columns: Vec<Column>,
    /// Each key's column, and its first fixed value.
    seen: HashMap<(Owner, String), (usize, Option<Value>)>,
}

impl Finder {
    /// `is_given` values make a column varied by differing; defaults do not.
    fn add(&mut self, owner: Owner, values: &Table, is_varied: bool, is_given: bool) {
        for (key, entry) in values.iter().filter(|(key, _)| *key != "reference") {
            let (index, first) = self.seen.entry((owner, key.into())).or_insert_with(|| {
                self.columns.push(Column {
                    name: key.trim_start_matches("label.").into(),
                    key: key.into(),
                    owner,
                    is_varied: false,
                });
                (self.columns.len() - 1, None)
            });
            self.columns[*index].is_varied |=
                is_varied || (is_given && *first.get_or_insert_with(|| entry.value.clone()) != entry.value);
        }
    }
}

/// The `yielded` fields give their names up, as they did when an old result folder was written.
pub fn find(instances: &[Planned], solvers: &[Solver], yielded: &[String]) -> Vec<Column> {
    let mut finder = Finder::default();
    for instance in instances {
        finder.add(Owner::Instance, &instance.point.values, true, false);
        finder.add(Owner::Instance, &instance.params, false, true);
    }
    for solver in solvers {
        solver.probes().iter().for_each(|point| finder.add(Owner::Solver, &point.values, true, false));
        finder.add(Owner::Solver, &solver.space.defaults.overlaid(&solver.design.params), false, true);
    }
    instances.iter().for_each(|instance| finder.add(Owner::Instance, &instance.scalars, false, false));
    for solver in solvers {
        let first = instances.iter().find(|instance| solver.runs_on(instance));
        let options = first.and_then(|instance| solver.setting(instance, &Table::new(), &Table::new()).ok());
        options.into_iter().for_each(|setting| finder.add(Owner::Solver, setting.options.table(), false, false));
    }
    let mut columns = finder.columns;
    arrange(&mut columns, |column| !column.is_varied);
    for index in 0..columns.len() {
        let name = &columns[index].name;
        if is_taken(name, &columns[..index], yielded) {
            columns[index].name =
                format!("{}_{name}", if columns[index].owner == Owner::Instance { "instance" } else { "solver" });
        }
    }
    columns
}

fn is_taken(name: &str, params: &[Column], yielded: &[String]) -> bool {
    (Field::named(name).is_some() && yielded.iter().all(|own| own != name)) || params.iter().any(|own| own.name == name)
}

/// What an experiment's names stand for.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub params: &'a [Column],
    pub solvers: &'a [Solver],
    pub yielded: &'a [String],
}

impl<'a> Names<'a> {
    /// The column of a figure that runs report.
    pub fn of_figure(self, figure: &str) -> String {
        if is_taken(figure, self.params, self.yielded) { format!("result_{figure}") } else { figure.into() }
    }

    fn reports(self) -> impl Iterator<Item = &'a String> {
        self.solvers.iter().flat_map(Solver::figures)
    }

    pub fn field(self, name: &str) -> Option<Field> {
        let is_users = self.params.iter().any(|own| own.name == name)
            || self.reports().any(|own| own == name && self.of_figure(own) == name);
        Field::named(name.strip_prefix(FIELD_PREFIX).unwrap_or(name)).filter(|_| !is_users)
    }

    /// The user's column that a field's bare name might be meant for. A generator's `seed` is never meant.
    pub fn namesake(self, name: &str) -> Option<String> {
        Field::named(name).filter(|&field| field != Field::Seed)?;
        let param = self.params.iter().find(|own| own.key.trim_start_matches("label.") == name);
        param
            .map(|own| own.name.clone())
            .or_else(|| self.reports().find(|own| *own == name).map(|own| self.of_figure(own)))
    }

    /// Those that a design may have as its response: the figures of the models, the outside solvers and the methods.
    pub fn figures(self, instances: &[Planned]) -> Vec<&'a str> {
        let metrics = instances.iter().flat_map(|instance| {
            if let Subject::Model(model, _) = instance.subject { model.spec.metrics } else { &[] }
        });
        let mut seen = HashSet::new();
        let all = metrics
            .copied()
            .chain(self.reports().map(String::as_str))
            .chain(models::figures().map(|figure| -> &str { figure.0 }));
        all.filter(|name| seen.insert(*name)).collect()
    }

    pub fn all(self, instances: &[Planned]) -> Vec<String> {
        let fields = || Field::ALL.iter().map(|field| field.name());
        let names = (self.params.iter().map(|column| column.name.clone()))
            .chain(fields().map(str::to_owned))
            .chain(self.figures(instances).into_iter().map(|figure| self.of_figure(figure)))
            .chain(fields().filter(|name| !name.ends_with('.')).map(|name| format!("{FIELD_PREFIX}{name}")));
        let mut seen = HashSet::new();
        names.filter(|name| seen.insert(name.clone())).collect()
    }
}
