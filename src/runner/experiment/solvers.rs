//! The solvers of an experiment.

use std::collections::{BTreeMap, HashSet};

use hublab_core::input::{Key, Result, Settings, Table, Value, suggestion};
use hublab_core::models::MODELS;

use super::document::check_known;
use super::instances::{self, without_labels};
use super::outside::presets::Ranges;
use super::outside::{self, Builder, Checker, Lookup, Programs, presets};
use super::{
    Command, Design, HashedFile, InstanceSet, MAX_JOBS, Planned, Point, Space, Subject, limits, paths, responses,
    too_many_jobs,
};
use crate::expression::Expression;

pub enum Engine {
    Method(String),
    Command(Box<Command>),
}

pub struct Solver {
    pub name: String,
    pub settings: Settings,
    pub engine: Engine,
    pub design: Design,
    /// Known once the instances are.
    pub space: Space,
    pub seeds: Vec<u64>,
    pub is_exact: bool,
    /// The instance sets that it runs on.
    pub sets: Vec<usize>,
    /// Those of them that only the confirmation sees.
    pub held_out: Vec<usize>,
    /// Its `where`, on the instances of those sets. Known once they are.
    filter: Option<Expression>,
    pub(super) limits: Table,
}

pub fn read(
    sections: &[Settings],
    experiment: &Settings,
    sets: &[InstanceSet],
    kept: Option<&BTreeMap<usize, Programs>>,
    builder: &mut Builder,
) -> Result<Vec<Solver>> {
    let (mut solvers, checker): (Vec<Solver>, _) = (Vec::new(), Checker::new(experiment)?);
    for (index, section) in sections.iter().enumerate() {
        let lookup = kept.and_then(|kept| kept.get(&index)).map_or(Lookup::Disk(builder), Lookup::Kept);
        let (engine, name) = Engine::new(section, checker.clone(), lookup)?;
        let solver = Solver::new(section, experiment, sets, engine, name)?;
        if solvers.iter().any(|other| other.name == solver.name) {
            let problem = format!("two solvers are named `{}`; give one a `name` of its own", solver.name);
            return Err(section.error("name", problem));
        }
        solvers.push(solver);
    }
    // A chain of tuned solvers would have to wait in turn, and could be a circle.
    let sources = solvers.iter().filter(|solver| solver.is_tuning() && !solver.settings.has("tuned"));
    let sources = Vec::from_iter(sources.map(|solver| solver.name.as_str()));
    for section in sections {
        if let Some(source) =
            solvers.iter().find(|own| own.has_front() && section.optional_text("tuned") == Some(&own.name))
        {
            let remedy = "copy a row of its table to `params`, or tune for one response";
            return Err(
                section.error("tuned", format!("`{}` finds a front, and no one best setting; {remedy}", source.name))
            );
        }
        if let Some(name) = section.optional_text("tuned").filter(|own| !own.contains('#') && !sources.contains(own)) {
            let remedy = suggestion(name, sources);
            return Err(section.error("tuned", format!("no solver `{name}` here tunes anything; {remedy}")));
        }
    }
    Ok(solvers)
}

/// Those that the method has on any model.
pub fn options_of(method: &str) -> Vec<Key> {
    MODELS.iter().filter_map(|model| Some(model.spec.options(&model.spec.method(method).ok()?))).flatten().collect()
}

fn named_sets(section: &Settings, key: &str, sets: &[InstanceSet]) -> Result<Vec<usize>> {
    check_known(section, key, "instance set", &Vec::from_iter(sets.iter().map(|set| &set.name)))?;
    let names = section.texts(key);
    Ok((0..sets.len()).filter(|&set| names.contains(&sets[set].name)).collect())
}

fn seeds(owner: &Settings) -> Result<Vec<u64>> {
    let whole = |value: &Value| {
        let number = value.as_number().filter(|number| number.fract() == 0.0 && (0.0..=1e15).contains(number));
        number.map(|number| number as u64)
    };
    let seeds: Option<Vec<u64>> = match owner.get("seeds") {
        Some(Value::List(items)) => items.iter().map(|item| whole(&item.value)).collect(),
        count => match count.and_then(whole) {
            Some(count) if count > MAX_JOBS as u64 => return Err(owner.error("seeds", too_many_jobs(count as f64))),
            count => count.map(|count| (1..=count).collect()),
        },
    };
    seeds
        .filter(|seeds| !seeds.is_empty() && HashSet::<&u64>::from_iter(seeds).len() == seeds.len())
        .ok_or_else(|| owner.error("seeds", "`seeds` must be a positive count, or a list of different whole numbers"))
}

impl Engine {
    /// With the solver's default name.
    fn new(section: &Settings, checker: Option<Checker>, lookup: Lookup<'_>) -> Result<(Self, String)> {
        let preset = match &lookup {
            Lookup::Kept(programs) => programs.preset.clone(),
            Lookup::Disk(_) => presets::keys_of(section)?,
        };
        let (written, section) = (section, presets::apply(section, &preset)?);
        match (section.optional_text("method"), section.has("command")) {
            (Some(method), false) => match outside::OWN_KEYS.into_iter().find(|key| section.has(key)) {
                Some(key) => {
                    Err(section.error(key, format!("`{key}` is for outside solvers; remove it, or use `command`")))
                }
                None => Ok((Self::Method(method.into()), method.to_owned())),
            },
            (None, true) => {
                let mut command = Command::new(&section, preset, checker, lookup)?;
                command.ranges = Ranges::new(&command.programs.ranges, written, &command.programs.preset);
                let is_argument = |file: &&HashedFile| {
                    command.template.words[1..].iter().any(|word| file.path == paths::within(&command.folder, word))
                };
                let script = command.programs.files.get(1).filter(is_argument).filter(|_| !section.has("depends"));
                let file = paths::file_name(script.map_or(command.template.words[0].as_ref(), |script| &script.path));
                Ok((Self::Command(Box::new(command)), section.optional_text("preset").map_or(file, str::to_owned)))
            }
            _ => {
                Err(section
                    .error("method", "a solver needs either `method`, or `command` or `preset`; give exactly one"))
            }
        }
    }
}

impl Solver {
    fn new(
        section: &Settings,
        experiment: &Settings,
        sets: &[InstanceSet],
        engine: Engine,
        default_name: String,
    ) -> Result<Self> {
        let section = &match &engine {
            Engine::Command(command) => command.ranges.complete(section, |name| command.uses(name))?,
            Engine::Method(_) => section.clone(),
        };
        let method = section.optional_text("method");
        let (wanted, held_out) = (named_sets(section, "instances", sets)?, named_sets(section, "confirm_on", sets)?);
        let is_wanted = |set: &usize| wanted.is_empty() || wanted.contains(set) || held_out.contains(set);
        let is_exact = limits::is_exact(method);
        let seeds = seeds(if section.has("seeds") { section } else { experiment })?;
        let preset = if let Engine::Command(command) = &engine { command.programs.preset.get("limits") } else { None };
        let preset_limits = preset.and_then(|entry| entry.value.as_table()).cloned().unwrap_or_default();
        let solver = Self {
            name: section.optional_text("name").map_or(default_name, str::to_owned),
            settings: section.clone(),
            engine,
            design: Design::new(section, &method.map(options_of).unwrap_or_default())?,
            seeds: if is_exact { vec![1] } else { seeds },
            is_exact,
            space: Space::default(),
            sets: (0..sets.len()).filter(is_wanted).collect(),
            held_out,
            filter: None,
            limits: preset_limits
                .overlaid(&limits::for_method(&experiment.section("limits"), method))
                .overlaid(section.section("limits").table()),
        };
        solver.check_tuning_keys().map(|()| solver)
    }

    fn check_tuning_keys(&self) -> Result<()> {
        let section = &self.settings;
        let is_on = |key: &&str| section.get(key).is_some_and(|value| ![false.into(), 0.0.into()].contains(value));
        if let Some(key) = ["race", "confirm", "confirm_on"]
            .into_iter()
            .find(is_on)
            .or(self.has_front().then_some("response"))
            .filter(|_| !self.is_tuning())
        {
            let remedy = "add `tune`, `grid`, `cases`, `taguchi` or `sample`";
            return Err(section.error(key, format!("`{key}` needs settings to choose from; {remedy}")));
        }
        if let Some(key) = ["grid", "cases", "taguchi", "race"].into_iter().find(is_on).filter(|_| section.has("tune"))
        {
            let problem =
                format!("`tune` chooses its own settings; remove `{key}`, and list the values under `sample`");
            return Err(section.error(key, problem));
        }
        if let Some(key) = ["taguchi", "race", "goal"].into_iter().find(is_on).filter(|_| self.has_front()) {
            let remedy = if key == "goal" {
                "write `-NAME` for a figure that should be large"
            } else {
                "use `tune`, `grid` or `sample`"
            };
            return Err(section.error(key, format!("`{key}` is for one response, and there are several; {remedy}")));
        }
        if section.has("front_size") && !(section.has("tune") && self.has_front()) {
            return Err(section
                .error("front_size", "`front_size` has no effect without `tune` and several responses; remove it"));
        }
        if section.has("tune") && section.optional_text("goal") == Some("nominal") {
            return Err(section.error("goal", "`tune` needs a direction; use \"smaller\" or \"larger\""));
        }
        if !self.held_out.is_empty() && self.held_out == self.sets {
            return Err(section.error("confirm_on", "this leaves no instances to tune on; add a set for that"));
        }
        Ok(())
    }

    /// It has several settings, of which one is best.
    pub fn is_tuning(&self) -> bool {
        self.design.size() > 1.0 || self.settings.has("tune")
    }

    /// Its jobs depend on no run.
    pub fn is_plain(&self) -> bool {
        !self.is_tuning() && !self.settings.has("tuned")
    }

    /// It has several responses.
    pub fn has_front(&self) -> bool {
        responses::has_front(&self.settings)
    }

    pub fn method_name(&self) -> &str {
        if let Engine::Method(name) = &self.engine { name } else { "command" }
    }

    /// What an outside solver declares or captures, apart from what makes its outcome.
    pub fn figures(&self) -> impl Iterator<Item = &String> {
        let reports = if let Engine::Command(command) = &self.engine { &command.reports[..] } else { &[] };
        reports.iter().filter(|name| !["objective", "bound", "status", "solution", "seconds"].contains(&name.as_str()))
    }

    pub fn runs_on(&self, instance: &Planned) -> bool {
        self.sets.contains(&instance.set) && self.filter.as_ref().is_none_or(|filter| filter.selects(instance, 0))
    }

    /// An instance of each set and model that it runs on.
    pub(super) fn specimens<'a>(&self, instances: &'a [Planned]) -> Vec<&'a Planned> {
        let mut own: Vec<&Planned> = instances.iter().filter(|instance| self.runs_on(instance)).collect();
        own.dedup_by_key(|instance| (instance.set, instance.model_name()));
        own
    }

    /// Works out its space, and validates it on every model that it will meet.
    pub fn settle(&mut self, instances: &[Planned]) -> Result<()> {
        self.filter = instances::filter(&self.settings, instances)?;
        let own = self.specimens(instances);
        let Some(first) = own.first() else {
            return Err(self.settings.error("where", "this leaves the solver no instances; check `instances` too"));
        };
        let options_on = |instance: &&Planned| match instance.subject {
            Subject::Model(model, _) => model.spec.method(self.method_name()).ok().map(|own| model.spec.options(&own)),
            Subject::External(_) => None,
        };
        let shared = own.iter().filter_map(options_on).reduce(|mut shared, next| {
            shared.retain(|key| next.iter().any(|own| own.name == key.name));
            shared
        });
        // An unknown method is the first thing to mend.
        if let (None, Engine::Method(_)) = (&shared, &self.engine) {
            self.setting(first, &Table::new(), &Table::new())?;
        }
        self.space = Space::new(&self.settings, &mut self.design, &shared.unwrap_or_default())?;
        self.check(&own)
    }

    /// Settings that show every parameter that it varies.
    pub fn probes(&self) -> Vec<Point> {
        self.space.probes().unwrap_or_else(|| self.design.points())
    }

    fn check(&self, specimens: &[&Planned]) -> Result<()> {
        let points = self.probes();
        for (instance, point) in specimens.iter().flat_map(|own| points.iter().map(move |point| (own, point))) {
            let setting = self.setting(instance, &Table::new(), &point.values)?;
            // A tuned setting brings values that are not known yet.
            let (Engine::Command(command), false) = (&self.engine, self.settings.has("tuned")) else { continue };
            let has_file = instance.file().is_some();
            let known: Vec<&str> = ((has_file || !instance.is_external()).then_some("instance").into_iter())
                .chain(has_file.then_some("source"))
                .chain(outside::GIVEN_PLACEHOLDERS)
                .chain(self.settings.has("preset").then_some("time"))
                .chain(setting.options.table().keys())
                .chain(setting.inactive.iter().map(String::as_str))
                .chain(instance.params.keys().chain(instance.scalars.keys()))
                .collect();
            command.check_placeholders(&known, instance.is_external())?;
        }
        Ok(())
    }

    /// The texts among its parameters and its instances'.
    pub fn given_texts(&self, instances: &[Planned]) -> Vec<String> {
        let probes = self.probes();
        let own =
            [&self.space.defaults, &self.design.params].into_iter().chain(probes.iter().map(|point| &point.values));
        let tables = own.chain(instances.iter().map(|instance| &instance.params));
        tables.flat_map(Table::iter).filter_map(|(_, entry)| Some(entry.value.as_text()?.to_owned())).collect()
    }

    /// Rows that differ in a parameter which the command never gets would all be of one setting.
    pub fn check_reach(&self) -> Result<()> {
        let Engine::Command(command) = &self.engine else { return Ok(()) };
        self.space.conditions.conditional().try_for_each(|name| command.template.refuse_if_crowded(name))?;
        let checked = Vec::from_iter(command.checker.iter().flat_map(|checker| checker.template.placeholders()));
        let is_used = |name: &str| {
            command.uses(name)
                || command.ranges.knows(name)
                || checked.contains(&name)
                || ["threads", "time"].contains(&name)
        };
        for point in self.probes() {
            let given = without_labels(&self.space.usual.overlaid(&self.design.params).overlaid(&point.values));
            if let Some((name, entry)) = given.iter().find(|(name, _)| !is_used(name)) {
                let place = if self.settings.has("preset") { "`options`" } else { "command" };
                return Err(entry.origin.error(format!(
                    "`{name}` never reaches solver `{}`; add `{{{name}}}` to its {place}, or call it `label.{name}`",
                    self.name
                )));
            }
        }
        Ok(())
    }
}
