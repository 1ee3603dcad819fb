//! The stochastic file: INDEP, BLOCKS and SCENARIOS, all as independent choices among lists of changes to the core.

use std::collections::{BTreeMap, HashMap};

use hublab_core::input::{Origin, Result, format_number};

use super::{Boundary, Index, each_line};
use crate::milp::builder::{finite, limit};
use crate::milp::mps::{Problem, number};

/// Probabilities are often rounded, as 0.003333 is. They are used as they are written.
const ROUNDING: f64 = 0.01;
const SECTIONS: [&str; 3] = ["INDEP", "BLOCKS", "SCENARIOS"];
const REFUSED: [&str; 7] = ["NODES", "DISTRIB", "CHANCE", "ICC", "SIMPLE", "ROBUST", "PLINQUAD"];

/// A number of the core, by its row and its column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    Entry(usize, usize),
    Side(usize),
    Cost(usize),
    Lower(usize),
    Upper(usize),
}

pub type Changes = BTreeMap<Place, f64>;

struct Outcome<'t> {
    /// Of a scenario.
    name: Option<&'t str>,
    probability: f64,
    /// The outcome whose changes it starts from.
    parent: Option<usize>,
    changes: Changes,
}

/// An independent entry, a block, or all the scenarios.
struct Factor<'t> {
    line: usize,
    outcomes: Vec<Outcome<'t>>,
}

#[derive(Default)]
pub struct Distribution<'t>(Vec<Factor<'t>>);

impl Distribution<'_> {
    /// Of scenarios.
    pub fn count(&self) -> f64 {
        self.0.iter().map(|factor| factor.outcomes.len() as f64).product()
    }

    /// Its name, its probability and its changes.
    pub fn scenario(&self, number: usize) -> (String, f64, Changes) {
        let (mut rest, mut probability, mut changes, mut name) = (number, 1.0, Changes::new(), None);
        for Factor { outcomes, .. } in self.0.iter().rev() {
            let outcome = &outcomes[rest % outcomes.len()];
            for own in std::iter::successors(Some(outcome), |own| Some(&outcomes[own.parent?])) {
                own.changes.iter().for_each(|(&place, &value)| _ = changes.entry(place).or_insert(value));
            }
            (rest, probability) = (rest / outcomes.len(), probability * outcome.probability);
            name = outcome.name.filter(|_| self.0.len() == 1);
        }
        (name.map_or_else(|| (number + 1).to_string(), str::to_owned), probability, changes)
    }
}

struct Reader<'t, 'a> {
    index: &'a Index<'a>,
    boundary: Boundary,
    section: &'static str,
    factors: Vec<Factor<'t>>,
    /// By section and name.
    named: HashMap<(&'static str, String), usize>,
    /// The factor that changes each number.
    owners: HashMap<Place, usize>,
    scenarios: HashMap<&'t str, usize>,
    /// The factor whose last outcome is being read.
    current: Option<usize>,
}

pub(super) fn read<'t>(
    text: &'t str,
    origin: &Origin,
    index: &Index<'_>,
    boundary: Boundary,
) -> Result<Distribution<'t>> {
    let (factors, named, owners, scenarios) = Default::default();
    let mut reader = Reader { index, boundary, section: "", factors, named, owners, scenarios, current: None };
    each_line(text, origin, |number, fields, is_at_margin| reader.read(number, fields, is_at_margin))?;
    for Factor { line, outcomes } in &reader.factors {
        let total: f64 = outcomes.iter().map(|outcome| outcome.probability).sum();
        if (total - 1.0).abs() > ROUNDING {
            let total = format_number((total * 1e6).round() / 1e6);
            return Err(origin
                .at_line(*line)
                .error(format!("the probabilities that start here add up to {total}; make that 1")));
        }
    }
    Ok(Distribution(reader.factors))
}

impl<'t> Reader<'t, '_> {
    fn read(&mut self, line: usize, fields: &[&'t str], is_at_margin: bool) -> Problem {
        let is = |keyword: &&str| is_at_margin && fields[0].eq_ignore_ascii_case(keyword);
        if let Some(section) = SECTIONS.into_iter().find(is) {
            let is_plain = |word: &&&str| ["DISCRETE", "REPLACE"].iter().any(|own| own.eq_ignore_ascii_case(word));
            (self.section, self.current) = (section, None);
            let other = fields[1..].iter().find(|word| !is_plain(word));
            return other.map_or(Ok(()), |word| {
                Err(format!("`{word:.40}` is not supported; list discrete values that replace the core's"))
            });
        } else if let Some(section) = REFUSED.into_iter().find(is) {
            return Err(format!("the section {section} is not supported; use INDEP, BLOCKS or SCENARIOS"));
        }
        match (self.section, fields) {
            ("", _) if is(&"STOCH") || is(&"NAME") => Ok(()),
            ("", _) => Err("expected INDEP, BLOCKS or SCENARIOS".into()),
            ("INDEP", [entry @ .., probability]) => {
                // The stage's name may be left out.
                let entry =
                    entry.get(..3 + usize::from(self.is_bound(entry))).filter(|own| entry.len() <= own.len() + 1);
                let entry = entry.ok_or("expected a variable, a row, a value, a stage and a probability")?;
                self.begin(line, entry[..entry.len() - 1].join(" "), probability, |_| None)?;
                self.change(entry)
            }
            // A block's later outcomes list only what differs from its first.
            ("BLOCKS", ["BL", name, .., probability]) if fields.len() <= 4 => {
                self.begin(line, name.to_string(), probability, |earlier| (earlier > 0).then_some(0))
            }
            ("SCENARIOS", ["SC", name, parent, probability, ..]) if fields.len() <= 5 => {
                let known = self.scenarios.get(parent).copied();
                if known.is_none() && !parent.trim_matches('\'').eq_ignore_ascii_case("ROOT") {
                    return Err(format!("no earlier scenario is named `{parent:.40}`; name one, or ROOT"));
                } else if self.scenarios.insert(name, self.scenarios.len()).is_some() {
                    return Err(format!("two scenarios are named `{name:.40}`; rename one"));
                }
                self.begin(line, String::new(), probability, |_| known)?;
                self.outcome()?.name = Some(name);
                Ok(())
            }
            _ => self.change(fields),
        }
    }

    /// Starts an outcome of the factor of this name. `parent` gets the number of its earlier ones.
    fn begin(
        &mut self,
        line: usize,
        name: String,
        probability: &str,
        parent: impl Fn(usize) -> Option<usize>,
    ) -> Problem {
        let wrong = || format!("`{probability:.40}` is no probability; give a number from 0 to 1");
        let probability = number(probability).ok().filter(|own| (0.0..=1.0).contains(own)).ok_or_else(wrong)?;
        let factor = *self.named.entry((self.section, name)).or_insert(self.factors.len());
        self.factors.extend((factor == self.factors.len()).then_some(Factor { line, outcomes: Vec::new() }));
        let outcomes = &mut self.factors[factor].outcomes;
        outcomes.push(Outcome { name: None, probability, parent: parent(outcomes.len()), changes: Changes::new() });
        self.current = Some(factor);
        Ok(())
    }

    fn outcome(&mut self) -> Problem<&mut Outcome<'t>> {
        let outcome = self.current.and_then(|factor| self.factors[factor].outcomes.last_mut());
        outcome.ok_or_else(|| "this value belongs to no scenario or block; put an SC or a BL line before it".into())
    }

    fn is_bound(&self, fields: &[&str]) -> bool {
        matches!(fields, ["UP" | "LO" | "FX", ..]) && self.index.column(fields[0]).is_err()
    }

    fn change(&mut self, fields: &[&str]) -> Problem {
        match *fields {
            [kind, _, column, value] if self.is_bound(fields) => {
                let (column, value) = (self.index.column(column)?, limit(number(value)?));
                let sides =
                    [(kind != "UP").then_some(Place::Lower(column)), (kind != "LO").then_some(Place::Upper(column))];
                sides.into_iter().flatten().try_for_each(|place| self.set(place, finite(value)?))
            }
            [name, ref pairs @ ..] if matches!(pairs.len(), 2 | 4) => pairs.chunks(2).try_for_each(|pair| {
                let is_side = self.index.core.side_name.as_ref().is_none_or(|own| own.eq_ignore_ascii_case(name));
                let place = match (self.index.column(name), self.index.row(pair[0])?) {
                    (Ok(column), Some(row)) => Place::Entry(row, column),
                    (Ok(column), None) => Place::Cost(column),
                    (Err(_), Some(row)) if is_side || name.eq_ignore_ascii_case("RHS") => Place::Side(row),
                    (Err(_), _) => {
                        return Err(format!(
                            "`{name:.40}` is no variable of the core, nor this row's right-hand side; correct the name"
                        ));
                    }
                };
                self.set(place, finite(number(pair[1])?)?)
            }),
            _ => Err("expected a variable or the right-hand side's name, a row and a value".into()),
        }
    }

    fn set(&mut self, place: Place, value: f64) -> Problem {
        let is_first_stage = match place {
            Place::Entry(row, _) | Place::Side(row) => row < self.boundary.rows,
            Place::Cost(column) | Place::Lower(column) | Place::Upper(column) => column < self.boundary.columns,
        };
        let (earlier, factor) = (self.outcome()?.changes.insert(place, value), self.current.unwrap_or_default());
        if is_first_stage {
            Err("this number is in the first stage, which no scenario can change; check the time file".into())
        } else if earlier.is_some_and(|earlier| earlier != value)
            || *self.owners.entry(place).or_insert(factor) != factor
        {
            Err("this number is given twice for one scenario; keep one".into())
        } else {
            Ok(())
        }
    }
}
