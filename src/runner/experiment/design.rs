//! The values that a solver or an instance set varies: cases × grid × a Taguchi design or a sample.

use hublab_core::input::{Entry, Key, Result, Settings, Table, Value};
use serde::{Deserialize, Serialize};

use super::{MAX_JOBS, sample, too_many_jobs};
use crate::statistics::arrays;

pub struct Design {
    /// With dotted keys, as all tables here.
    pub params: Table,
    pub cases: Vec<Table>,
    grid: Vec<Factor>,
    pub taguchi: Option<Taguchi>,
    /// The runs of the Taguchi design or the sample.
    runs: Vec<Table>,
}

pub struct Factor {
    pub name: String,
    pub levels: Vec<Entry>,
}

pub struct Taguchi {
    pub array: &'static str,
    pub factors: Vec<Factor>,
    pub rows: Vec<Vec<usize>>,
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

fn factors(section: &Settings, key: &str, fewest: usize) -> Result<Vec<Factor>> {
    let factor = |(name, entry): (&str, &Entry)| match &entry.value {
        Value::List(levels) if levels.len() >= fewest => {
            let repeated = (0..levels.len().min(100)).find(|&index| levels[..index].contains(&levels[index]));
            match repeated {
                Some(index) => Err(entry
                    .origin
                    .error(format!("`{key}.{name}` lists {} twice; remove one", levels[index].value.brief()))),
                None => Ok(Factor { name: name.into(), levels: levels.clone() }),
            }
        }
        other => Err(entry.origin.error(format!(
            "`{key}.{name}` must list at least {fewest} value(s), not {}; a fixed value belongs in `params`",
            other.brief()
        ))),
    };
    section.free_table(key)?.flattened().iter().map(factor).collect()
}

impl Taguchi {
    fn new(section: &Settings) -> Result<Option<Self>> {
        let factors = factors(section, "taguchi", 2)?;
        let named = section.optional_text("array");
        if factors.is_empty() {
            return named.map_or(Ok(None), |_| Err(section.error("array", "`array` needs factors; add `taguchi`")));
        }
        let levels: Vec<usize> = factors.iter().map(|factor| factor.levels.len()).collect();
        let allowed: Vec<&str> =
            arrays::NAMES.iter().copied().filter(|name| named.is_none_or(|named| named == *name)).collect();
        let (array, rows) = arrays::choose(&levels, &allowed).ok_or_else(|| {
            let remedy = arrays::choose(&levels, arrays::NAMES)
                .map_or("use fewer levels or factors, or a `sample`".into(), |(name, _)| format!("use {name}"));
            section.error(
                "taguchi",
                format!(
                    "factors with {levels:?} levels do not fit {}; {remedy}",
                    named.unwrap_or("any standard array")
                ),
            )
        })?;
        Ok(Some(Self { array, factors, rows }))
    }

    pub fn values(&self, levels: &[usize]) -> Table {
        let mut values = Table::new();
        self.factors
            .iter()
            .zip(levels)
            .for_each(|(factor, &level)| values.insert(&factor.name, factor.levels[level].clone()));
        values
    }
}

impl Design {
    /// `options` tell a sample which values are integers.
    pub fn new(section: &Settings, options: &[Key]) -> Result<Self> {
        let taguchi = Taguchi::new(section)?;
        let runs = match (&taguchi, section.has("sample")) {
            (Some(_), true) => {
                return Err(
                    section.error("sample", "`sample` and `taguchi` are two designs; keep one, or use two solvers")
                );
            }
            (Some(taguchi), false) => taguchi.rows.iter().map(|row| taguchi.values(row)).collect(),
            (None, true) if !section.has("tune") => sample::draw(section, options, &|_| false)?,
            (None, _) => vec![Table::new()],
        };
        let design = Self {
            params: section.free_table("params")?.flattened(),
            cases: cases(section)?,
            grid: factors(section, "grid", 1)?,
            taguchi,
            runs,
        };
        let in_grid = |name: &str| design.grid.iter().any(|factor| factor.name == name);
        let in_cases = |name: &str| design.cases.iter().any(|case| case.get(name).is_some());
        let twice = design.runs[0].keys().find(|name| in_grid(name) || in_cases(name)).or(design
            .grid
            .iter()
            .map(|factor| factor.name.as_str())
            .find(|name| in_cases(name)));
        match twice {
            Some(name) => Err(section.error("grid", format!("`{name}` is varied in two ways; keep one"))),
            None if design.size() > MAX_JOBS as f64 => Err(section.error("grid", too_many_jobs(design.size()))),
            None => Ok(design),
        }
    }

    /// Draws its sample again, without the runs that are forbidden in every combination of a case and the grid.
    pub fn avoid(&mut self, section: &Settings, options: &[Key], is_forbidden: &dyn Fn(&Table) -> bool) -> Result<()> {
        if section.has("sample") && !section.has("tune") {
            let strata = self.strata(&self.cases);
            let is_lost = |run: &Table| strata.iter().all(|stratum| is_forbidden(&stratum.overlaid(run)));
            self.runs = sample::draw(section, options, &is_lost)?;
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
        let strata = self.strata(cases);
        let point =
            |stratum: usize, run: usize| Point { values: strata[stratum].overlaid(&self.runs[run]), run, stratum };
        (0..strata.len())
            .flat_map(|stratum| (0..self.runs.len()).map(move |run| (stratum, run)))
            .map(|(stratum, run)| point(stratum, run))
            .collect()
    }
}

fn cases(section: &Settings) -> Result<Vec<Table>> {
    let wrong = |origin: &hublab_core::input::Origin| {
        origin.error("`cases` must list tables, as in cases = [{ hubs = 2 }, { hubs = 3 }]")
    };
    match section.get("cases") {
        None => Ok(vec![Table::new()]),
        Some(Value::Text(text)) if text == "published" && section.has("dataset") => Ok(vec![Table::new()]),
        Some(Value::List(items)) if !items.is_empty() => {
            items.iter().map(|item| Ok(item.value.as_table().ok_or_else(|| wrong(&item.origin))?.flattened())).collect()
        }
        Some(_) => Err(wrong(section.origin("cases"))),
    }
}
