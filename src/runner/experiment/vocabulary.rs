//! The type of each column of an experiment's results, and the values that its plan allows.

use hublab_core::input::{Settings, Table};
use hublab_core::{Figure, models};

use super::Domain::Interval;
use super::solvers::options_of;
use super::space::choices;
use super::{Column, Experiment, Field, Owner, Planned, document};
use crate::expression::{Datum, Domain, Type, Vocabulary};

pub struct Terms<'a> {
    pub experiment: &'a Experiment,
    pub known: Vec<String>,
}

fn texts<T: Into<Datum>>(values: impl IntoIterator<Item = T>) -> Domain {
    Domain { kind: Type::Text, ..Domain::of(values.into_iter().map(Into::into)) }
}

impl<'a> Terms<'a> {
    pub fn new(experiment: &'a Experiment) -> Self {
        Self { experiment, known: experiment.column_names() }
    }

    /// The sections that only another profile uses.
    fn dormant(&self, key: &str) -> Vec<Settings> {
        document::sections(&self.experiment.settings, key, &self.experiment.profiles).1
    }

    /// The `planned` names, and what the first of `keys` says in each dormant section. Naming those is no mistake.
    fn names_in(&self, key: &str, keys: &[&str], planned: impl IntoIterator<Item = impl Into<String>>) -> Domain {
        let name = |section: Settings| keys.iter().find_map(|key| section.optional_text(key)).map(str::to_owned);
        texts(planned.into_iter().map(Into::into).chain(self.dormant(key).into_iter().filter_map(name)))
    }

    /// With those of confirmation runs.
    pub fn solver_names(&self) -> Vec<String> {
        let solvers = &self.experiment.solvers;
        solvers.iter().map(|solver| solver.name.clone()).chain(self.confirmations()).collect()
    }

    fn confirmations(&self) -> impl Iterator<Item = String> {
        let tuning = self.experiment.solvers.iter().filter(|solver| solver.is_tuning());
        tuning.flat_map(|solver| [":tuned", ":default"].map(|stage| solver.name.clone() + stage))
    }

    pub fn setting_names(&self) -> Vec<String> {
        let labels = self.experiment.solvers.iter().flat_map(|solver| {
            solver.space.points.iter().map(|point| point.values.describe(&solver.name).replace(" label.", " "))
        });
        labels.chain(self.confirmations()).collect()
    }

    fn param(&self, Column { key, owner, .. }: &Column) -> Domain {
        let Experiment { instances, solvers, .. } = self.experiment;
        let value = |table: &Table| Datum::from(table.get(key));
        let mut values = Vec::new();
        if *owner == Owner::Instance {
            values.extend(instances.iter().flat_map(|instance| [&instance.params, &instance.scalars].map(value)));
        }
        for solver in solvers.iter().filter(|_| *owner == Owner::Solver) {
            if solver.space.parameters.iter().any(|own| own.name == *key && matches!(own.domain, Interval { .. })) {
                return Domain::any(Type::Number);
            }
            values.extend([&solver.design.params, &solver.space.defaults].map(value));
            values.extend(solver.probes().iter().map(|point| value(&point.values)));
            values.extend(solver.specimens(instances).iter().map(|instance| value(&solver.plain_options(instance))));
            // A setting from another experiment's results may bring any of an option's choices.
            if solver.settings.optional_text("tuned").is_some_and(|source| source.contains('#')) {
                values.extend(options_of(solver.method_name()).iter().filter(|own| own.name == key).flat_map(choices));
            }
        }
        let is_partial = !self.dormant(if *owner == Owner::Instance { "instances" } else { "solvers" }).is_empty();
        Domain { is_label: key.starts_with("label."), is_partial, ..Domain::of(values) }
    }

    fn field(&self, field: Field) -> Domain {
        use Field::*;
        let Experiment { sets, instances, solvers, .. } = self.experiment;
        let partial = |key: &str, domain: Domain| Domain { is_partial: !self.dormant(key).is_empty(), ..domain };
        let of_sets = |names: Vec<String>| {
            partial("instances", self.names_in("instances", &["name", "dataset", "generator"], names))
        };
        let of_solvers = |names: Vec<String>| self.names_in("solvers", &["name", "method", "preset"], names);
        match field {
            Solver => of_solvers(self.solver_names()),
            Setting => partial("solvers", of_solvers(self.setting_names())),
            Method => self.names_in("solvers", &["method"], solvers.iter().map(|solver| solver.method_name())),
            Set => of_sets(sets.iter().map(|set| set.name.clone()).collect()),
            Instance => of_sets(instances.iter().map(|instance| instance.name.clone()).collect()),
            InstanceLabel => of_sets(instances.iter().map(Planned::label).collect()),
            Model => self.names_in("instances", &["model"], instances.iter().map(Planned::model_name)),
            Status => texts(hublab_core::Status::ALL.map(|status| status.to_string())),
            ReferenceKind => texts(["proved", "supplied", "best run"]),
            Checked => texts(["checked", "unchecked"]),
            Stop => texts(["finished", "time", "iterations", "evaluations", "target"]),
            Version | Isolation | FoundBy | ProvedBy | Flag | Message | Settings | Build | Machine | Key => {
                Domain::any(Type::Text)
            }
            Hit | Solved => Domain::any(Type::Condition),
            _ => Domain::any(Type::Number),
        }
    }
}

impl Vocabulary for Terms<'_> {
    fn names(&self) -> Vec<&str> {
        self.known.iter().map(String::as_str).collect()
    }

    fn rules_out(&self, column: &str, value: &Datum) -> Option<String> {
        let names = || self.experiment.instances.iter().map(|instance| instance.names.as_deref());
        let is_named = || names().flatten().flatten().any(|name| value.has_words(&name.as_str().into()));
        let is_word = || value.to_string().contains(char::is_alphabetic);
        if column.starts_with(Field::Solution.name()) && is_word() && is_named() {
            Some(format!(
                "`{column}` has the nodes' numbers; for their names, write `sites.` and a role, such as `sites.hub`"
            ))
        } else if column.starts_with(Field::Sites.name())
            && value.number().is_some()
            && names().all(|own| own.is_some())
            && !is_named()
        {
            Some(format!(
                "`{column}` has the nodes' names; for their numbers, write `solution.` and a key, such as `solution.hubs`"
            ))
        } else {
            None
        }
    }

    fn domain(&self, column: &str) -> Domain {
        let param = self.experiment.columns.iter().find(|param| param.name == column);
        match (param, self.experiment.field(column), models::figure(column)) {
            (Some(param), ..) => self.param(param),
            (_, Some(field), _) => self.field(field),
            (.., Some(Figure::Condition)) => Domain::any(Type::Condition),
            (.., None) if self.experiment.metrics().all(|name| name != column) => Domain::any(Type::Open),
            _ => Domain::any(Type::Number),
        }
    }
}
