//! The type of each column of an experiment's results, and the values that its plan allows.

use hublab_core::input::{Kind, Settings, Table};
use hublab_core::models::{self, MODELS};
use hublab_core::{Figure, Status};

use super::Domain::Interval;
use super::{Column, Field, InstanceSet, Names, Owner, Planned, Solver, Subject, document};
use crate::expression::{Datum, Domain, Type, Vocabulary};

pub struct Plan<'a> {
    pub settings: &'a Settings,
    pub profiles: &'a [String],
    pub sets: &'a [InstanceSet],
    pub instances: &'a [Planned],
    pub solvers: &'a [Solver],
    pub names: Names<'a>,
}

pub struct Terms<'a> {
    pub plan: Plan<'a>,
    pub known: Vec<String>,
}

impl<'a> Terms<'a> {
    pub fn new(plan: Plan<'a>) -> Self {
        Self { known: plan.names.all(plan.instances), plan }
    }
}

impl Plan<'_> {
    /// What `keys` say in the sections that only another profile uses. Naming those is no mistake.
    fn dormant(&self, section: &str, keys: &[&str]) -> Vec<String> {
        let name = |section: &Settings| keys.iter().find_map(|key| section.optional_text(key)).map(str::to_owned);
        let sections = self.settings.sections(section);
        sections.iter().filter(|section| !document::is_active(section, self.profiles)).filter_map(name).collect()
    }

    fn has_dormant(&self, section: &str) -> bool {
        self.settings.sections(section).iter().any(|own| !document::is_active(own, self.profiles))
    }

    /// With those of confirmation runs.
    pub fn solver_names(&self) -> Vec<String> {
        let names = |solver: &Solver| {
            let stages = if solver.is_tuning() { &["", ":tuned", ":default"][..] } else { &[""] };
            stages.iter().map(|stage| format!("{}{stage}", solver.name)).collect::<Vec<_>>()
        };
        self.solvers.iter().flat_map(names).collect()
    }

    pub fn setting_names(&self) -> Vec<String> {
        let labels = |solver: &Solver| {
            let points = &solver.space.points;
            points.iter().map(|point| point.values.describe(&solver.name).replace(" label.", " ")).collect::<Vec<_>>()
        };
        let confirmations = self.solver_names().into_iter().filter(|name| name.contains(':'));
        self.solvers.iter().flat_map(labels).chain(confirmations).collect()
    }

    fn param(&self, Column { key, owner, .. }: &Column) -> Domain {
        let value = |table: &Table| Datum::from(table.get(key).map(|entry| &entry.value));
        let mut values = Vec::new();
        if *owner == Owner::Instance {
            values.extend(self.instances.iter().flat_map(|instance| [&instance.params, &instance.scalars].map(value)));
        }
        for solver in self.solvers.iter().filter(|_| *owner == Owner::Solver) {
            if solver.space.parameters.iter().any(|own| own.name == *key && matches!(own.domain, Interval { .. })) {
                return Domain::any(Type::Number);
            }
            values.extend([&solver.design.params, &solver.space.defaults].map(value));
            values.extend(solver.probes().iter().map(|point| value(&point.values)));
            let mut own: Vec<&Planned> = self.instances.iter().filter(|instance| solver.runs_on(instance)).collect();
            own.dedup_by_key(|instance| instance.model_name());
            let plain = own.iter().filter_map(|instance| solver.setting(instance, &Table::new(), &Table::new()).ok());
            values.extend(plain.map(|setting| value(setting.options.table())));
            // A setting from another experiment's results may bring any of an option's choices.
            if solver.settings.optional_text("tuned").is_some_and(|source| source.contains('#')) {
                values.extend(choices(solver.method_name(), key).into_iter().map(Datum::from));
            }
        }
        let is_partial = self.has_dormant(if *owner == Owner::Instance { "instances" } else { "solvers" });
        Domain { is_label: key.starts_with("label."), is_partial, ..Domain::of(values) }
    }

    fn is_built_in(&self, column: &str) -> bool {
        let has_metric = |instance: &Planned| matches!(instance.subject, Subject::Model(model, _) if model.spec.metrics.contains(&column));
        models::figure(column).is_some() || self.instances.iter().any(has_metric)
    }
}

fn choices(method: &str, option: &str) -> Vec<&'static str> {
    let options = MODELS.iter().filter_map(|model| Some(model.spec.options(&model.spec.method(method).ok()?)));
    let named = options.flatten().filter(|key| key.name == option);
    named.flat_map(|key| if let Kind::Choice(choices) = key.kind { choices } else { &[] }).copied().collect()
}

fn texts<T: Into<Datum>>(values: impl IntoIterator<Item = T>, dormant: Vec<String>) -> Domain {
    Domain {
        kind: Type::Text,
        ..Domain::of(values.into_iter().map(Into::into).chain(dormant.into_iter().map(Datum::from)))
    }
}

impl Vocabulary for Terms<'_> {
    fn names(&self) -> Vec<&str> {
        self.known.iter().map(String::as_str).collect()
    }

    fn domain(&self, column: &str) -> Domain {
        let plan = &self.plan;
        if let Some(param) = plan.names.params.iter().find(|param| param.name == column) {
            return plan.param(param);
        }
        let Some(field) = plan.names.field(column) else {
            return Domain::any(match column {
                _ if models::figure(column) == Some(Figure::Condition) => Type::Condition,
                _ if plan.is_built_in(column) => Type::Number,
                _ => Type::Open,
            });
        };
        let (instances, dormant_solvers) =
            (plan.instances.iter(), || plan.dormant("solvers", &["name", "method", "preset"]));
        let dormant_sets = || plan.dormant("instances", &["name", "dataset", "generator"]);
        let is_partial = match field {
            Field::Instance | Field::InstanceLabel | Field::Set => plan.has_dormant("instances"),
            Field::Setting => plan.has_dormant("solvers"),
            _ => false,
        };
        let domain = match field {
            Field::Solver => texts(plan.solver_names(), dormant_solvers()),
            Field::Setting => texts(plan.setting_names(), dormant_solvers()),
            Field::Method => texts(plan.solvers.iter().map(Solver::method_name), plan.dormant("solvers", &["method"])),
            Field::Set => texts(plan.sets.iter().map(|set| set.name.as_str()), dormant_sets()),
            Field::Instance => texts(instances.map(|instance| instance.name.as_str()), dormant_sets()),
            Field::InstanceLabel => texts(instances.map(Planned::label), dormant_sets()),
            Field::Model => texts(instances.map(Planned::model_name), plan.dormant("instances", &["model"])),
            Field::Status => texts(Status::ALL.map(|status| status.to_string()), Vec::new()),
            Field::ReferenceKind => texts(["proved", "supplied", "best run"], Vec::new()),
            Field::Checked => texts(["checked", "unchecked"], Vec::new()),
            Field::Stop => texts(["finished", "time", "iterations", "evaluations", "target"], Vec::new()),
            Field::Version
            | Field::Isolation
            | Field::FoundBy
            | Field::Flag
            | Field::Message
            | Field::Settings
            | Field::Build
            | Field::Machine
            | Field::Key => Domain::any(Type::Text),
            Field::Hit | Field::Solved => Domain::any(Type::Condition),
            _ => Domain::any(Type::Number),
        };
        Domain { is_partial, ..domain }
    }
}
