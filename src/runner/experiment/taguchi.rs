//! A Taguchi design: its factors and interactions, their place in an orthogonal array, and what is pooled.

use hublab_core::input::{Entry, Result, Settings, Table, Value, suggestion};
use itertools::{Itertools, chain};

use super::design::{Factor, factors};
use crate::statistics::arrays::{self, Layout};

pub struct Taguchi {
    pub factors: Vec<Factor>,
    pub interactions: Vec<[usize; 2]>,
    /// Positions among the `sources`; `None` leaves pooling to the rule.
    pub pool: Option<Vec<usize>>,
    pub layout: Layout,
}

impl Taguchi {
    pub(super) fn new(section: &Settings) -> Result<Option<Self>> {
        let factors = factors(section, "taguchi", 2)?;
        if factors.is_empty() {
            let stray = ["array", "pool", "interactions"].into_iter().find(|key| section.has(key));
            return stray
                .map_or(Ok(None), |key| Err(section.error(key, format!("`{key}` needs factors; add `taguchi`"))));
        }
        let interactions = interactions(section, &factors)?;
        let layout = layout(section, &factors, &interactions)?;
        let mut design = Self { factors, interactions, pool: None, layout };
        design.pool = section.has("pool").then(|| design.pooled(section)).transpose()?;
        Ok(Some(design))
    }

    /// The names of its effects: the factors, and then the interactions, as in `rate:size`.
    pub fn sources(&self) -> Vec<String> {
        let pairs = self.interactions.iter().map(|&pair| self.joined(pair));
        chain(self.factors.iter().map(|factor| factor.name.clone()), pairs).collect()
    }

    fn joined(&self, pair: [usize; 2]) -> String {
        pair.map(|factor| self.factors[factor].name.as_str()).join(":")
    }

    fn pooled(&self, section: &Settings) -> Result<Vec<usize>> {
        if section.flag("race") {
            return Err(section.error("pool", "a race has no analysis of variance; remove `pool` or `race`"));
        }
        let sources = self.sources();
        let position = |name: &String| {
            let reversed = self.interactions.iter().position(|&[a, b]| self.joined([b, a]) == *name);
            sources.iter().position(|own| own == name).or(reversed.map(|at| self.factors.len() + at)).ok_or_else(|| {
                let remedy = suggestion(name, &sources);
                section.error("pool", format!("`{name}` is no factor or declared interaction of this design; {remedy}"))
            })
        };
        let pool: Vec<usize> = section.texts("pool").iter().map(position).try_collect()?;
        if pool.iter().unique().count() == sources.len() {
            return Err(
                section.error("pool", "this pools every factor, so none is left to test; name only the weakest")
            );
        }
        Ok(pool)
    }

    /// Of each row.
    pub fn settings(&self) -> impl Iterator<Item = Table> {
        self.layout.rows.iter().map(|row| self.values(row))
    }

    pub fn values(&self, levels: &[usize]) -> Table {
        let mut values = Table::new();
        for (factor, &level) in self.factors.iter().zip(levels) {
            values.insert(&factor.name, factor.levels[level].clone());
        }
        values
    }
}

fn interactions(section: &Settings, factors: &[Factor]) -> Result<Vec<[usize; 2]>> {
    let wrong = |problem: &str| section.error("interactions", problem);
    let shape = || wrong("`interactions` must list pairs of factors, as in interactions = [[\"rate\", \"size\"]]");
    if section.get("interactions").is_some_and(|value| !matches!(value, Value::List(_))) {
        return Err(shape());
    }
    let position = |entry: &Entry| {
        let name = entry.value.as_text().ok_or_else(shape)?;
        factors.iter().position(|factor| factor.name == name).ok_or_else(|| {
            let remedy = suggestion(name, factors.iter().map(|factor| &factor.name));
            wrong(&format!("`{name}` is no factor of `taguchi`; {remedy}"))
        })
    };
    let mut pairs = Vec::new();
    for item in section.items("interactions") {
        let Value::List(names) = &item.value else { return Err(shape()) };
        let [a, b] = &names[..] else { return Err(shape()) };
        let (a, b) = (position(a)?, position(b)?);
        let [first, second] = [a, b].map(|factor| &factors[factor].name);
        if a == b {
            return Err(wrong(&format!("`{first}` cannot interact with itself; name two factors")));
        }
        if pairs.contains(&[a, b]) || pairs.contains(&[b, a]) {
            return Err(wrong(&format!("the interaction of `{first}` and `{second}` is listed twice; remove one")));
        }
        pairs.push([a, b]);
    }
    Ok(pairs)
}

fn layout(section: &Settings, factors: &[Factor], interactions: &[[usize; 2]]) -> Result<Layout> {
    let (named, levels) = (section.optional_text("array"), factors.iter().map(|own| own.levels.len()).collect_vec());
    let allowed = arrays::NAMES.iter().copied().filter(|name| named.is_none_or(|own| own == *name)).collect_vec();
    arrays::choose(&levels, interactions, &allowed).ok_or_else(|| {
        let (key, with, fewer) = match interactions {
            [] => ("taguchi", "", "fewer levels or factors, or a `sample`"),
            _ => ("interactions", " and these interactions", "fewer interactions, levels or factors, or a `grid`"),
        };
        let fitting = named.and_then(|_| arrays::choose(&levels, interactions, arrays::NAMES));
        let (array, remedy) = (named.unwrap_or("any standard array"), fitting.map_or(fewer, |own| own.array));
        section.error(key, format!("factors with {levels:?} levels{with} do not fit {array}; use {remedy}"))
    })
}
