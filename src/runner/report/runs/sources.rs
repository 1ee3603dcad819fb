//! Where each column's values come from.

use std::collections::{BTreeSet, HashMap};

use crate::experiment::{Column, Experiment, FIELD_PREFIX, Field};

/// The fields in `runs.csv` before the varied params and the figures.
const LEADING_FIELDS: usize = 11;

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Field(Field),
    Param(&'a Column),
    /// By the name that runs report it under.
    Figure(&'a str),
    /// A path into the solution.
    Solution(&'a str),
    /// A role in the drawing.
    Sites(&'a str),
}

pub struct Sources<'a> {
    by_name: HashMap<String, Source<'a>>,
    /// The columns of `runs.csv`.
    pub header: Vec<String>,
}

impl<'a> Sources<'a> {
    /// `figures` are those that any run reports.
    pub fn new(experiment: &'a Experiment, figures: &BTreeSet<&'a str>) -> Self {
        let prefixed = |field: Field| format!("{FIELD_PREFIX}{}", field.name());
        let figures =
            Vec::from_iter(figures.iter().map(|&figure| (experiment.of_figure(figure), Source::Figure(figure))));
        let fields = Field::ALL.iter().flat_map(|&field| [field.name().into(), prefixed(field)]);
        let by_name = HashMap::from_iter(
            (fields.filter_map(|name: String| Some((name.clone(), Source::Field(experiment.field(&name)?)))))
                .chain(figures.iter().cloned())
                .chain(experiment.columns.iter().map(|param| (param.name.clone(), Source::Param(param)))),
        );
        let shown = Field::ALL.iter().filter(|field| field.is_shown()).map(|&field| match by_name.get(field.name()) {
            Some(Source::Field(_)) => field.name().into(),
            _ => prefixed(field),
        });
        let varied = experiment.columns.iter().filter(|param| param.is_varied).map(|param| param.name.clone());
        let between = varied.chain(figures.into_iter().map(|figure| figure.0));
        let header = shown.clone().take(LEADING_FIELDS).chain(between).chain(shown.skip(LEADING_FIELDS)).collect();
        Self { by_name, header }
    }

    pub fn of<'n>(&self, column: &'n str) -> Source<'n>
    where
        'a: 'n,
    {
        self.by_name.get(column).copied().unwrap_or_else(|| match column.split_once('.') {
            Some(("solution", path)) => Source::Solution(path),
            Some(("sites", role)) => Source::Sites(role),
            _ => Source::Figure(column),
        })
    }
}
