//! Instance sets, expanded and each instance read once.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use hublab_core::input::{Entry, Result, Settings, Table, Value};
use hublab_core::models::{self, MODELS, Registered};
use hublab_formats::Loader;
use hublab_formats::catalogue::Dataset;
use hublab_formats::codec::digest;

use super::naming::distinct_names;
use super::outside::{Blind, Maker, Views};
use super::references::{Published, problem_digest, published_cases};
use super::{Design, EXTERNAL, Point, Watched, paths};
use super::{Recipe, Source};
use crate::expression::{Datum, Expression, Rows};

pub struct InstanceSet {
    pub name: String,
    pub settings: Settings,
    pub design: Design,
    pub is_external: bool,
    pub model: Option<&'static Registered>,
    pub dataset: Option<&'static Dataset>,
    /// An external problem may have no files at all.
    sources: Vec<Option<Source>>,
    maker: Option<Maker>,
    /// The experiment's `maximize`, for a user's own programs.
    maximize: Option<Entry>,
}

pub enum Subject {
    Model(&'static Registered, Recipe),
    /// The user's file, untouched.
    External(Option<Watched>),
}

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

    pub fn file(&self) -> Option<&PathBuf> {
        match &self.subject {
            Subject::Model(_, Recipe { source: Source::File(path), .. }) => Some(path),
            Subject::Model(..) => None,
            Subject::External(file) => file.as_ref().map(|file| &file.path),
        }
    }

    /// Its name and what its set varies.
    pub fn label(&self) -> String {
        self.point.values.filtered(|key| key != "reference").describe(&self.name).replace(" label.", " ")
    }
}

impl InstanceSet {
    /// An archived set looks for no files.
    pub fn new(settings: &Settings, experiment: &Settings, is_archived: bool) -> Result<Self> {
        let owner = if settings.has("model") { settings } else { experiment };
        let is_external = owner.optional_text("model") == Some(EXTERNAL);
        let model = owner
            .optional_text("model")
            .filter(|_| !is_external)
            .map(models::named)
            .transpose()
            .map_err(|error| owner.error("model", error))?;
        let maximize =
            experiment.table().get("maximize").filter(|_| experiment.flag("maximize") && !is_external).cloned();
        let can_maximize = |model: &&Registered| model.spec.keys.iter().any(|key| key.name == "maximize");
        if maximize.is_some() && model.filter(can_maximize).is_none() {
            let able = [EXTERNAL].into_iter().chain(MODELS.iter().filter(can_maximize).map(|model| model.spec.name));
            let able = Vec::from_iter(able).join("\" or \"");
            return Err(
                experiment.error("maximize", format!("`maximize` needs model = \"{able}\"; the others minimise"))
            );
        }
        let maker = Maker::new(settings, is_archived)?;
        if let Some(key) =
            ["files", "generator", "dataset"].into_iter().find(|key| maker.is_some() && settings.has(key))
        {
            return Err(settings.error(key, format!("a set with a `command` has no use for `{key}`; keep one of them")));
        } else if maker.is_none() && settings.has("depends") {
            return Err(settings.error("depends", "`depends` is for a set's `command`; add that, or remove this"));
        }
        let dataset = settings
            .optional_text("dataset")
            .map(Dataset::named)
            .transpose()
            .map_err(|error| settings.error("dataset", error))?;
        let sources = match (settings.optional_text("generator"), settings.has("files") || dataset.is_some()) {
            (Some(_), true) => {
                return Err(settings.error(
                    "generator",
                    "a set is either generated or read; keep `generator`, or `files` and `dataset`",
                ));
            }
            (Some(_), false) if is_external => {
                return Err(settings.error("generator", "an external problem has no generators; use `files`"));
            }
            (Some(name), false) => vec![Some(Source::Generator(name.into(), settings.origin("generator").clone()))],
            (None, true) if is_archived => Vec::new(),
            (None, true) => files(settings, dataset)?.into_iter().map(|path| Some(Source::File(path))).collect(),
            (None, false) if is_external || maker.is_some() => vec![None],
            (None, false) => {
                return Err(settings
                    .error("files", "an instance set needs `files`, `generator`, `dataset` or `command`; add one"));
            }
        };
        let named = ["name", "dataset", "generator"].into_iter().find_map(|key| settings.optional_text(key));
        let named = named.or(maker.as_ref().map(|_| "written"));
        let name = named.map_or_else(|| settings.texts("files").join(" "), str::to_owned);
        Ok(Self {
            name,
            settings: settings.clone(),
            design: Design::new(settings, &[])?,
            is_external,
            model,
            dataset,
            sources,
            maker,
            maximize,
        })
    }

    pub fn size(&self) -> f64 {
        self.sources.len() as f64 * self.design.size()
    }

    /// How to make the instance with these params, from `file` or else by the set's generator.
    pub(super) fn recipe(&self, file: Option<PathBuf>, params: &Table) -> Recipe {
        let (generator, mut params) =
            (self.settings.optional_text("generator").unwrap_or_default(), without_labels(params));
        params = params.filtered(|key| !self.maker.as_ref().is_some_and(|maker| maker.uses(key)));
        if let Some(entry) = self.maximize.clone().filter(|_| params.get("maximize").is_none()) {
            params.insert("maximize", entry);
        }
        self.settings.table().get("dataset").into_iter().for_each(|entry| params.insert("dataset", entry.clone()));
        let generated = || Source::Generator(generator.into(), self.settings.origin("generator").clone());
        Recipe { source: file.map_or_else(generated, Source::File), model: self.model, params }
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.sources.iter().filter_map(|source| if let Some(Source::File(path)) = source { Some(path) } else { None })
    }

    fn points(&self, name: &str) -> Result<Vec<Point>> {
        let Some(set) = self.dataset.filter(|_| self.settings.optional_text("cases").is_some()) else {
            return Ok(self.design.points());
        };
        let model =
            self.model.ok_or_else(|| self.settings.error("cases", "published cases differ by model; add `model`"))?;
        Ok(self.design.points_of(&published_cases(set, model, name)))
    }
}

fn files(settings: &Settings, dataset: Option<&Dataset>) -> Result<Vec<PathBuf>> {
    let origin = settings.origin(if settings.has("files") { "files" } else { "dataset" });
    let patterns =
        dataset.filter(|_| !settings.has("files")).map_or_else(|| settings.texts("files"), |set| set.instances.clone());
    let mut files = Vec::new();
    for pattern in &patterns {
        // A data set's own files are picked from its catalogue, so that a missing one is noticed.
        let glob = glob::Pattern::new(pattern).unwrap_or_default();
        let listed: Vec<&String> = dataset
            .iter()
            .flat_map(|set| set.files())
            .map(|(file, _)| file)
            .filter(|file| glob.matches(file))
            .collect();
        match dataset.filter(|_| !listed.is_empty()) {
            Some(set) => {
                if let Some(file) = listed.iter().find(|file| !set.folder().join(file).is_file()) {
                    return Err(origin.error(set.missing(file)));
                }
                let found = paths::matching(&set.folder(), pattern).map_err(|problem| origin.error(problem))?;
                files.extend(found.into_iter().filter(|path| listed.contains(&&paths::file_name(path))));
            }
            None => {
                let in_data = |problem| {
                    dataset
                        .and_then(|_| paths::matching(&hublab_formats::catalogue::root(), pattern).ok())
                        .ok_or(problem)
                };
                files.extend(
                    paths::matching(&origin.locate(""), pattern)
                        .or_else(in_data)
                        .map_err(|problem| origin.error(problem))?,
                );
            }
        }
    }
    let mut seen = std::collections::HashSet::new();
    files.retain(|path| seen.insert(path.clone()));
    Ok(files)
}

/// An instance before it is read, for filters to look at.
struct Candidate<'a> {
    name: &'a str,
    params: &'a Table,
}

impl Rows for Candidate<'_> {
    fn datum(&self, column: &str, _: usize) -> Datum {
        let param =
            || self.params.get(column).or(self.params.get(&format!("label.{column}"))).map(|entry| &entry.value);
        if column == "instance" { self.name.into() } else { param().into() }
    }
}

impl Candidate<'_> {
    fn columns(&self) -> impl Iterator<Item = &str> {
        self.params.keys().map(|key| key.trim_start_matches("label.")).chain(["instance"])
    }
}

impl Planned {
    fn as_candidate(&self) -> Candidate<'_> {
        Candidate { name: &self.name, params: &self.params }
    }

    pub fn meets(&self, filter: &Expression) -> bool {
        filter.selects(&self.as_candidate(), 0)
    }
}

/// What a filter on these instances may name, with its values.
pub fn known_values(instances: &[Planned]) -> BTreeMap<String, Vec<Datum>> {
    let mut known = BTreeMap::<String, Vec<Datum>>::new();
    for candidate in instances.iter().map(Planned::as_candidate) {
        candidate.columns().for_each(|key| known.entry(key.into()).or_default().push(candidate.datum(key, 0)));
    }
    known
}

pub fn plan(sets: &[InstanceSet], blind: &Blind, loader: &mut Loader) -> Result<Vec<Planned>> {
    let (mut planned, mut published) = (Vec::new(), Published::default());
    let shown_names = distinct_names(sets.iter().flat_map(InstanceSet::files));
    for (index, set) in sets.iter().enumerate() {
        let mut views = Views::new();
        let filter = set.settings.table().get("where").map(Expression::parse).transpose()?;
        let reference = set.settings.table().get("reference");
        let reference_file = reference.filter(|entry| entry.value.as_text().is_some());
        let (before, mut known) = (planned.len(), BTreeMap::<String, Vec<Datum>>::new());
        for (source_index, source) in set.sources.iter().enumerate() {
            let path = if let Some(Source::File(path)) = source { Some(path) } else { None };
            let name = path.map_or_else(|| set.name.clone(), |path| paths::file_name(path));
            let shown_name = path.map_or(&name, |path| &shown_names[&**path]);
            for point in set.points(&name)? {
                let params = set.design.params.overlaid(&point.values);
                let candidate = Candidate { name: &name, params: &params };
                for key in candidate.columns() {
                    known.entry(key.into()).or_default().extend(filter.as_ref().map(|_| candidate.datum(key, 0)));
                }
                if filter.as_ref().is_some_and(|filter| !filter.selects(&candidate, 0)) {
                    continue;
                }
                let made = set
                    .maker
                    .as_ref()
                    .map(|maker| maker.file(&params, &point.values.describe(&name), blind, &mut views))
                    .transpose()?;
                let Read { subject, digest, problem, scalars, names } =
                    read(set, made.as_ref().or(path), &params, loader)?;
                let supplied = match (params.get("reference").or(reference), reference_file, &subject) {
                    (Some(Entry { value: Value::Number(number), .. }), ..) if number.is_finite() => Some(*number),
                    (Some(Entry { value: Value::Text(_), .. }), Some(_), _) => None,
                    (Some(entry), ..) => {
                        return Err(entry
                            .origin
                            .error(format!("`reference` must be a number, not {}", entry.value.brief())));
                    }
                    (None, _, Subject::Model(model, Recipe { source: Source::File(path), .. })) => {
                        set.dataset.and_then(|set| published.find(set, model, path, &problem, loader))
                    }
                    _ => None,
                };
                planned.push(Planned {
                    name: shown_name.clone(),
                    set: index,
                    source: source_index,
                    point,
                    params,
                    subject,
                    digest,
                    problem,
                    scalars,
                    supplied,
                    is_maximized: false,
                    is_raw_lp: false,
                    names,
                });
            }
        }
        filter.map_or(Ok(()), |filter| filter.check_applied(&known))?;
        if planned.len() == before {
            return Err(set
                .settings
                .error("where", "this set has no instances; check its `files`, `where` and `cases`"));
        }
    }
    Ok(planned)
}

/// What planning keeps of an instance.
struct Read {
    subject: Subject,
    digest: String,
    problem: String,
    scalars: Table,
    names: Option<Arc<[String]>>,
}

fn read(set: &InstanceSet, file: Option<&PathBuf>, params: &Table, loader: &mut Loader) -> Result<Read> {
    if set.is_external {
        let file = file.map(|path| Watched::new(path)).transpose()?;
        let content = without_labels(params).with(".file", file.as_ref().map_or("", |file| &file.digest));
        let digest = digest(&hublab_formats::codec::encode(&content.into(), &mut |_, _| {}));
        return Ok(Read {
            subject: Subject::External(file),
            problem: digest.clone(),
            digest,
            scalars: Table::new(),
            names: None,
        });
    }
    let recipe = set.recipe(file.cloned(), params);
    let (model, instance) = recipe.resolve(loader)?;
    (model.build)(&instance)?;
    let is_scalar = |key: &str| matches!(instance.get(key), Some(Value::Number(_) | Value::Text(_) | Value::Flag(_)));
    let digest = instance.digest();
    Ok(Read {
        subject: Subject::Model(model, recipe),
        problem: problem_digest(model, &instance).unwrap_or_else(|| digest.clone()),
        digest,
        scalars: instance
            .table()
            .filtered(is_scalar)
            .with("nodes", instance.nodes)
            .filtered(|key| key != "nodes" || instance.nodes > 0),
        names: instance.names.as_deref().map(Arc::from),
    })
}
