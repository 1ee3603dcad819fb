//! The values that a solver or an instance set varies: cases × grid × a Taguchi design or a sample.

use hublab_core::input::{Entry, Key, Origin, Result, Settings, Table, Value};
use serde::{Deserialize, Serialize};

use super::sample::{self, Parameter};
use super::{MAX_JOBS, Taguchi, too_many_jobs};

pub struct Design {
    /// With dotted keys, as all tables here.
    pub params: Table,
    cases: Vec<Table>,
    grid: Vec<Factor>,
    pub taguchi: Option<Taguchi>,
    /// What `sample` lists.
    pub sampled: Vec<Parameter>,
    /// The runs of the Taguchi design or the sample.
    runs: Vec<Table>,
}

pub struct Factor {
    pub name: String,
    pub levels: Vec<Entry>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Point {
    /// What this point sets over the fixed params.
    pub values: Table,
    /// Its row of the Taguchi design or the sample.
    pub run: usize,
    /// Its combination of a case and the grid.
    pub stratum: usize,
}

pub(super) fn factors(section: &Settings, key: &str, fewest: usize) -> Result<Vec<Factor>> {
    let factor = |(name, entry): (&str, &Entry)| {
        let wrong = |problem: String| Err(entry.origin.error(format!("`{key}.{name}` {problem}")));
        let levels = if let Value::List(levels) = &entry.value { levels.clone() } else { Vec::new() };
        if levels.len() < fewest {
            let given = entry.value.brief();
            return wrong(format!(
                "must list at least {fewest} value(s), not {given}; a fixed value belongs in `params`"
            ));
        }
        match (0..levels.len().min(100)).find(|&index| levels[..index].contains(&levels[index])) {
            Some(index) => wrong(format!("lists {} twice; remove one", levels[index].value.brief())),
            None => Ok(Factor { name: name.into(), levels }),
        }
    };
    section.free_table(key)?.flattened().iter().map(factor).collect()
}

impl Design {
    /// `options` tell a sample which values are integers.
    pub fn new(section: &Settings, options: &[Key]) -> Result<Self> {
        let (taguchi, sampled) = (Taguchi::new(section)?, sample::parameters(section, options)?);
        if taguchi.is_some() && section.has("sample") {
            return Err(section.error("sample", "`sample` and `taguchi` are two designs; keep one, or use two solvers"));
        }
        let runs = match &taguchi {
            Some(taguchi) => taguchi.settings().collect(),
            None if section.has("sample") && !section.has("tune") => sample::draw(section, &sampled, &|_| false)?,
            None => vec![Table::new()],
        };
        let (params, cases) = (section.free_table("params")?.flattened(), cases(section)?);
        let design = Self { params, cases, grid: factors(section, "grid", 1)?, taguchi, sampled, runs };
        let in_grid = Vec::from_iter(design.grid.iter().map(|factor| factor.name.as_str()));
        let in_cases = |name: &&str| design.cases.iter().any(|case| case.get(name).is_some());
        let twice = design.runs[0].keys().find(|name| in_grid.contains(name) || in_cases(name));
        match twice.or(in_grid.iter().copied().find(in_cases)) {
            Some(name) => Err(section.error("grid", format!("`{name}` is varied in two ways; keep one"))),
            None if design.size() > MAX_JOBS as f64 => Err(section.error("grid", too_many_jobs(design.size()))),
            None => Ok(design),
        }
    }

    /// Draws its sample again, without the runs that are forbidden in every combination of a case and the grid.
    pub fn avoid(&mut self, section: &Settings, is_forbidden: &dyn Fn(&Table) -> bool) -> Result<()> {
        if section.has("sample") && !section.has("tune") {
            let strata = self.strata(&self.cases);
            let is_lost = |run: &Table| strata.iter().all(|stratum| is_forbidden(&stratum.overlaid(run)));
            self.runs = sample::draw(section, &self.sampled, &is_lost)?;
        }
        Ok(())
    }

    pub fn size(&self) -> f64 {
        self.grid.iter().map(|factor| factor.levels.len() as f64).product::<f64>()
            * (self.cases.len() * self.runs.len()) as f64
    }

    /// The last key changes fastest.
    pub fn points(&self) -> Vec<Point> {
        self.points_of(&self.cases)
    }

    fn strata(&self, cases: &[Table]) -> Vec<Table> {
        let with = |table: &Table, name: &str, level: &Entry| {
            let mut table = table.clone();
            table.insert(name, level.clone());
            table
        };
        self.grid.iter().fold(cases.to_vec(), |tables, factor| {
            tables.iter().flat_map(|table| factor.levels.iter().map(|level| with(table, &factor.name, level))).collect()
        })
    }

    pub fn points_of(&self, cases: &[Table]) -> Vec<Point> {
        let mut points = Vec::new();
        for (stratum, fixed) in self.strata(cases).iter().enumerate() {
            let runs = self.runs.iter().enumerate();
            points.extend(runs.map(|(run, values)| Point { values: fixed.overlaid(values), run, stratum }));
        }
        points
    }
}

fn cases(section: &Settings) -> Result<Vec<Table>> {
    let wrong = |origin: &Origin| origin.error("`cases` must list tables, as in cases = [{ hubs = 2 }, { hubs = 3 }]");
    match section.get("cases") {
        None => Ok(vec![Table::new()]),
        Some(Value::Text(text)) if text == "published" && section.has("dataset") => Ok(vec![Table::new()]),
        Some(Value::List(items)) if !items.is_empty() => {
            items.iter().map(|item| Ok(item.value.as_table().ok_or_else(|| wrong(&item.origin))?.flattened())).collect()
        }
        Some(_) => Err(wrong(section.origin("cases"))),
    }
}
