//! Instance sets, expanded and each instance read once.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use hublab_core::input::{Entry, Result, Settings, Table, Value, warn};
use hublab_core::instance::{EVALUATOR, takes_evaluator};
use hublab_core::models::{self, MODELS, Registered};
use hublab_formats::catalogue::{self, Dataset};
use hublab_formats::codec::{digest, encode};
use hublab_formats::{Instance, Loader};

use super::naming::distinct_names;
use super::outside::{Evaluator, Exclusions, InstanceCommand, ViewCache};
use super::references::{Published, problem_digest, published_cases};
use super::{Design, EXTERNAL, HashedFile, Point, Recipe, Source, paths};
use crate::expression::{Datum, Domain, Expression, Role, Rows};

pub struct InstanceSet {
    pub name: String,
    pub settings: Settings,
    pub design: Design,
    pub is_external: bool,
    pub model: Option<&'static Registered>,
    pub dataset: Option<&'static Dataset>,
    /// One `None` if its instances are generated, or have no files at all.
    files: Vec<Option<PathBuf>>,
    command: Option<InstanceCommand>,
    pub evaluator: Option<Evaluator>,
    /// The experiment's `maximize`, for a user's own programs.
    maximize: Option<Entry>,
}

pub enum Subject {
    Model(&'static Registered, Recipe),
    /// The user's file, untouched.
    External(Option<HashedFile>),
}

impl Default for Subject {
    fn default() -> Self {
        Self::External(None)
    }
}

#[derive(Default)]
pub struct Planned {
    pub name: String,
    pub set: usize,
    /// Which of its set's files it comes from.
    pub source: usize,
    pub point: Point,
    /// Fixed and varied, with labels.
    pub params: Table,
    pub subject: Subject,
    /// Of its data alone.
    pub digest: String,
    /// The same for instances that differ only in how a method is to split them.
    pub problem: String,
    /// Its node count, and its values that are one number or text.
    pub scalars: Table,
    pub supplied: Option<f64>,
    pub is_maximized: bool,
    /// Only in archives, whose keys depend on it: MILP solvers got it as an LP file.
    pub is_raw_lp: bool,
    /// Empty unless an instance with other data has its name and its point.
    pub(super) distinction: Table,
    /// Its nodes' names, which are no part of its data.
    pub names: Option<Arc<[String]>>,
}

/// Labels and references describe a case, and are no part of its data.
pub fn without_labels(params: &Table) -> Table {
    params.filtered(|key| !key.starts_with("label.") && key != "reference")
}

impl Planned {
    pub fn model_name(&self) -> &'static str {
        if let Subject::Model(model, _) = self.subject { model.spec.name } else { EXTERNAL }
    }

    /// Multiplies its objectives so that lower is better.
    pub fn sense(&self) -> f64 {
        if self.is_maximized { -1.0 } else { 1.0 }
    }

    pub fn is_external(&self) -> bool {
        matches!(self.subject, Subject::External(_))
    }

    pub fn has_evaluator(&self) -> bool {
        matches!(self.subject, Subject::Model(model, _) if takes_evaluator(model.spec.keys))
    }

    pub fn file(&self) -> Option<&PathBuf> {
        match &self.subject {
            Subject::Model(_, Recipe { source: Source::File(path), .. }) => Some(path),
            Subject::Model(..) => None,
            Subject::External(file) => file.as_ref().map(|file| &file.path),
        }
    }

    pub fn has_namesake(&self) -> bool {
        !self.distinction.is_empty()
    }

    /// Its name, what its set varies, and whatever else tells it from another instance.
    pub fn label(&self) -> String {
        let values = self.point.values.overlaid(&self.distinction);
        values.filtered(|key| key != "reference").describe(&self.name).replace(" label.", " ")
    }
}

impl InstanceSet {
    /// An archived set looks for no files.
    pub fn new(settings: &Settings, experiment: &Settings, is_archived: bool) -> Result<Self> {
        let owner = if settings.has("model") { settings } else { experiment };
        let is_external = owner.optional_text("model") == Some(EXTERNAL);
        let model = owner.optional_text("model").filter(|_| !is_external).map(models::named);
        let model = model.transpose().map_err(|error| owner.error("model", error))?;
        let maximize =
            experiment.table().get("maximize").filter(|_| experiment.flag("maximize") && !is_external).cloned();
        let can_maximize = |model: &&Registered| model.spec.keys.iter().any(|key| key.name == "maximize");
        if maximize.is_some() && model.filter(can_maximize).is_none() {
            let able = [EXTERNAL].into_iter().chain(MODELS.iter().filter(can_maximize).map(|model| model.spec.name));
            let able = Vec::from_iter(able).join("\" or \"");
            let problem = format!("`maximize` needs model = \"{able}\"; the others minimise");
            return Err(experiment.error("maximize", problem));
        }
        let command = InstanceCommand::new(settings, is_archived)?;
        let dataset = settings.optional_text("dataset").map(Dataset::named);
        let dataset = dataset.transpose().map_err(|error| settings.error("dataset", error))?;
        if settings.has(EVALUATOR) != model.is_some_and(|model| takes_evaluator(model.spec.keys)) {
            let problem = "model = \"function\" and a set's `evaluator` need each other, as in evaluator = [\"python3\", \"cost.py\"]";
            return Err(settings.error(EVALUATOR, problem));
        }
        let evaluator = Evaluator::new(settings, is_archived)?;
        check_source(settings, is_external)?;
        let files = match settings.has("files") || dataset.is_some() {
            true if is_archived => Vec::new(),
            true => files(settings, dataset)?.into_iter().map(Some).collect(),
            false => vec![None],
        };
        let named = ["name", "dataset", "generator"].into_iter().find_map(|key| settings.optional_text(key));
        let named = named.or(command.as_ref().map(|_| "written"));
        let named = named.or((evaluator.is_some() && !settings.has("files")).then_some("function"));
        let name = named.map_or_else(|| settings.texts("files").join(" "), str::to_owned);
        let design = Design::new(settings, &[])?;
        Ok(Self {
            name,
            settings: settings.clone(),
            design,
            is_external,
            model,
            dataset,
            files,
            command,
            evaluator,
            maximize,
        })
    }

    pub fn size(&self) -> f64 {
        self.files.len() as f64 * self.design.size()
    }

    /// How to make the instance with these params, from `file` or else by the set's generator.
    pub(super) fn recipe(&self, file: Option<PathBuf>, given: &Table) -> Recipe {
        let generator = self.settings.optional_text("generator").unwrap_or_default();
        let mut params =
            without_labels(given).filtered(|key| !self.command.as_ref().is_some_and(|command| command.uses(key)));
        if let Some(evaluator) = &self.evaluator {
            params =
                evaluator.fill(&without_labels(given)).filtered(|key| key == EVALUATOR || params.get(key).is_some());
        }
        if let Some(entry) = self.maximize.clone().filter(|_| params.get("maximize").is_none()) {
            params.insert("maximize", entry);
        }
        self.settings.table().get("dataset").into_iter().for_each(|entry| params.insert("dataset", entry.clone()));
        let generated = || Source::Generator(generator.into(), self.settings.origin("generator").clone());
        Recipe { source: file.map_or_else(generated, Source::File), model: self.model, params }
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().flatten()
    }

    fn points(&self, name: &str) -> Result<Vec<Point>> {
        let Some(set) = self.dataset.filter(|_| self.settings.optional_text("cases").is_some()) else {
            return Ok(self.design.points());
        };
        let model =
            self.model.ok_or_else(|| self.settings.error("cases", "published cases differ by model; add `model`"))?;
        Ok(self.design.points_of(&published_cases(set, model, name)))
    }

    /// Each of its files with each point of its design, as far as its `where` keeps them. None is read yet.
    fn unread(&self, set: usize) -> Result<Vec<Planned>> {
        let mut all = Vec::new();
        for (source, file) in self.files.iter().enumerate() {
            let name = file.as_deref().map_or_else(|| self.name.clone(), paths::file_name);
            for point in self.points(&name)? {
                let params = self.design.params.overlaid(&point.values);
                all.push(Planned { name: name.clone(), set, source, point, params, ..Planned::default() });
            }
        }
        if let Some(filter) = filter(&self.settings, &all)? {
            all.retain(|instance| filter.selects(instance, 0));
        }
        if all.is_empty() {
            let problem = "this set has no instances; check its `files`, `where` and `cases`";
            return Err(self.settings.error("where", problem));
        }
        Ok(all)
    }

    /// Fills in what the instance's data decide.
    fn read(&self, planned: &mut Planned, file: Option<&PathBuf>, loader: &mut Loader) -> Result<()> {
        if self.is_external {
            let file = file.map(|path| HashedFile::new(path)).transpose()?;
            let content = without_labels(&planned.params).with(".file", file.as_ref().map_or("", |file| &file.digest));
            planned.digest = digest(&encode(&content.into(), &mut |_, _| {}));
            (planned.subject, planned.problem) = (Subject::External(file), planned.digest.clone());
            return Ok(());
        }
        let mut recipe = self.recipe(file.cloned(), &planned.params);
        let (model, instance) = match &self.evaluator {
            Some(evaluator) => resolve_function(evaluator, &mut recipe, &planned.params, file)?,
            None => recipe.resolve(loader)?,
        };
        if self.evaluator.is_none() && instance.has(EVALUATOR) {
            return Err(instance
                .error(EVALUATOR, "in an experiment, `evaluator` belongs in the [[instances]] table; move it there"));
        }
        (model.build)(&instance)?;
        let is_scalar =
            |key: &str| matches!(instance.get(key), Some(Value::Number(_) | Value::Text(_) | Value::Flag(_)));
        let scalars = instance.table().filtered(is_scalar).with("nodes", instance.nodes);
        planned.scalars = scalars.filtered(|key| key != "nodes" || instance.nodes > 0);
        planned.subject = Subject::Model(model, recipe);
        planned.digest = instance.digest();
        planned.problem = problem_digest(model, &instance).unwrap_or_else(|| planned.digest.clone());
        planned.names = instance.names.as_deref().map(Arc::from);
        Ok(())
    }
}

/// The evaluator is asked for its sense only here, so the recipe keeps the answer.
fn resolve_function(
    evaluator: &Evaluator,
    recipe: &mut Recipe,
    params: &Table,
    file: Option<&PathBuf>,
) -> Result<(&'static Registered, Instance)> {
    let kept = evaluator.describe(params, &mut recipe.params, file.map(PathBuf::as_path))?;
    let (model, mut instance) = recipe.resolve(&mut Loader::live())?;
    let is_maximized = instance.flag("maximize");
    if recipe.params.get("maximize").is_none() && instance.has("maximize") {
        evaluator.keep_sense(&kept, is_maximized);
    }
    [&mut recipe.params, instance.values.table_mut()].into_iter().for_each(|own| own.set("maximize", is_maximized));
    Ok((model, instance))
}

/// A set's instances come from one place.
fn check_source(set: &Settings, is_external: bool) -> Result<()> {
    let given = Vec::from_iter(["command", "generator", "files", "dataset"].into_iter().filter(|key| set.has(key)));
    let (key, problem) = match given[..] {
        ["command", key, ..] => (key, format!("a set with a `command` has no use for `{key}`; keep one of them")),
        _ if set.has("depends") && !set.has("command") && !set.has(EVALUATOR) => {
            ("depends", "`depends` is for a set's `command` or `evaluator`; add that, or remove this".into())
        }
        ["generator", key, ..] => (key, format!("a set is either generated or read; keep `generator` or `{key}`")),
        ["generator"] if is_external => ("generator", "an external problem has no generators; use `files`".into()),
        ["generator"] if set.has(EVALUATOR) => ("generator", "a function has no generators; use `grid`".into()),
        [] if !is_external && !set.has(EVALUATOR) => {
            ("files", "an instance set needs `files`, `generator`, `dataset` or `command`; add one".into())
        }
        _ => return Ok(()),
    };
    Err(set.error(key, problem))
}

fn files(settings: &Settings, dataset: Option<&Dataset>) -> Result<Vec<PathBuf>> {
    let origin = settings.origin(if settings.has("files") { "files" } else { "dataset" });
    let patterns =
        dataset.filter(|_| !settings.has("files")).map_or_else(|| settings.texts("files"), |set| set.instances.clone());
    let matching = |pattern: &String| {
        let beside = || paths::matching(&origin.locate(""), pattern);
        let Some(set) = dataset else { return beside() };
        // A data set's own files are picked from its catalogue, so that a missing one is noticed.
        let glob = glob::Pattern::new(pattern).unwrap_or_default();
        let listed = Vec::from_iter(set.files().map(|(file, _)| file).filter(|file| glob.matches(file)));
        if listed.is_empty() {
            return beside().or_else(|problem| paths::matching(&catalogue::root(), pattern).map_err(|_| problem));
        } else if let Some(file) = listed.iter().find(|file| !set.folder().join(file).is_file()) {
            return Err(set.missing(file).to_string());
        }
        let found = paths::matching(&set.folder(), pattern)?;
        Ok(found.into_iter().filter(|path| listed.contains(&&paths::file_name(path))).collect())
    };
    let found =
        patterns.iter().map(matching).collect::<Result<Vec<_>, _>>().map_err(|problem| origin.error(problem))?;
    let mut seen = HashSet::new();
    Ok(found.into_iter().flatten().filter(|path| seen.insert(path.clone())).collect())
}

/// What a `where` sees of an instance: its name, its params and its labels.
impl Rows for Planned {
    fn datum(&self, column: &str, _: usize) -> Datum {
        let param = || self.params.get(column).or_else(|| self.params.get(&format!("label.{column}")));
        if column == "instance" { self.name.as_str().into() } else { param().into() }
    }
}

/// The section's `where`, which chooses among these instances.
pub fn filter(section: &Settings, instances: &[Planned]) -> Result<Option<Expression>> {
    let Some(entry) = section.table().get("where") else { return Ok(None) };
    let cells = instances.iter().flat_map(|instance| {
        let columns = instance.params.keys().map(|key| key.trim_start_matches("label.")).chain(["instance"]);
        columns.map(|column| (column, instance.datum(column, 0)))
    });
    let filter = Expression::parse(entry)?.checked(&Domain::of_each(cells), Role::Filter)?;
    // It only chooses jobs, and may name an instance that another profile has.
    filter.objection.iter().for_each(warn);
    Ok(Some(filter))
}

pub fn plan(sets: &[InstanceSet], exclusions: &Exclusions, loader: &mut Loader) -> Result<Vec<Planned>> {
    let (mut planned, mut published) = (Vec::new(), Published::default());
    let shown_names = distinct_names(sets.iter().flat_map(InstanceSet::files));
    for (index, set) in sets.iter().enumerate() {
        // A file of values is read once all instances are known.
        let has_file = set.settings.optional_text("reference").is_some();
        let (mut views, reference) = (ViewCache::new(), set.settings.table().get("reference").filter(|_| !has_file));
        for mut instance in set.unread(index)? {
            let (file, title) = (set.files[instance.source].as_ref(), instance.point.values.describe(&instance.name));
            let made =
                set.command.as_ref().map(|command| command.file(&instance.params, &title, exclusions, &mut views));
            set.read(&mut instance, made.transpose()?.as_ref().or(file), loader)?;
            instance.supplied = match (instance.params.get("reference").or(reference), &instance.subject) {
                (Some(Entry { value: Value::Number(number), .. }), _) if number.is_finite() => Some(*number),
                (Some(Entry { value, origin }), _) => {
                    return Err(origin.error(format!("`reference` must be a number, not {}", value.brief())));
                }
                (None, Subject::Model(model, Recipe { source: Source::File(path), .. })) if !has_file => {
                    set.dataset.and_then(|set| published.find(set, model, path, &instance.problem, loader))
                }
                _ => None,
            };
            if let Some(path) = file {
                instance.name.clone_from(&shown_names[&**path]);
            }
            planned.push(instance);
        }
    }
    Ok(planned)
}
