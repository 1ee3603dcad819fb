//! A validated program, and its keys.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use hublab_core::input::{Declared, Key, Kind, Result, Settings};
use hublab_core::instance::Instance;
use hublab_core::milp::{self, Column, Milp};
use hublab_methods::linear::Program;
use hublab_methods::model::Restater;

use super::form::Form;
use super::stages::Stages;
use super::units::Sizes;
use super::written::Written;
use super::{Solution, check};

const MANY_CONTINUOUS: usize = 10_000;
const CONTINUOUS_FOR_AN_INTEGER: usize = 10;

pub struct Keys {
    master: Vec<String>,
}

impl Declared for Keys {
    const KEYS: &'static [Key] = &[
        Key::new(
            milp::KEY,
            Kind::Free("a file's name"),
            "in a TOML instance, its MPS or LP file; such a file is an instance too",
        )
        .required(),
        Key::new("maximize", Kind::Flag, "as the file says, if absent").or_flag(false),
        Key::new(
            milp::MASTER,
            Kind::Texts,
            "the variables of Benders' master, with `*` and `?` as wildcards; found from the matrix if absent",
        )
        .hint(),
        Key::new(milp::DECOMPOSITION, Kind::Text, "a `.dec` file, whose linking variables are the master's").hint(),
        Key::new("must_open", Kind::Texts, "variables that must be at least 1, with the same wildcards"),
        Key::new("must_close", Kind::Texts, "variables that must be 0"),
    ];

    fn read(settings: &Settings) -> Self {
        Self { master: settings.texts(milp::MASTER) }
    }
}

pub struct Mip {
    pub milp: Arc<Milp>,
    /// As a minimisation.
    pub costs: Vec<f64>,
    pub constant: f64,
    /// By column, if the user has named the master's.
    master: Option<Arc<[bool]>>,
    written: Written,
    form: OnceLock<Form>,
    stages: OnceLock<Stages>,
}

/// Only `*` and `?` are special, since names often hold brackets.
fn wildcard(pattern: &str) -> glob::Pattern {
    let escaped: String = pattern
        .chars()
        .map(|letter| if "[]".contains(letter) { format!("[{letter}]") } else { letter.into() })
        .collect();
    let parts: Vec<&str> =
        escaped.split('*').enumerate().filter(|(at, part)| *at == 0 || !part.is_empty()).map(|own| own.1).collect();
    glob::Pattern::new(&(parts.join("*") + if escaped.ends_with('*') { "*" } else { "" })).unwrap_or_default()
}

/// By column: a pattern under `key` matches its name.
fn matches(milp: &Milp, instance: &Instance, key: &str) -> Result<Vec<bool>> {
    let texts = instance.texts(key);
    // An SMPS or .dec file gives thousands of plain names.
    let (patterns, names): (Vec<&String>, Vec<&String>) = texts.iter().partition(|text| text.contains(['*', '?']));
    let mut unseen: HashSet<&str> = names.iter().map(|name| name.as_str()).collect();
    let mut flags =
        Vec::from_iter(milp.column_names.iter().map_while(|name| (!unseen.is_empty()).then(|| unseen.remove(&*name))));
    flags.resize(milp.column_count(), false);
    for text in patterns {
        let (pattern, mut count) = (wildcard(text), 0);
        for (flag, _) in flags.iter_mut().zip(milp.column_names.iter()).filter(|own| pattern.matches(&own.1)) {
            (*flag, count) = (true, count + 1);
        }
        unseen.extend((count == 0).then_some(text.as_str()));
    }
    match texts.iter().find(|text| unseen.contains(text.as_str())) {
        Some(text) => {
            let example = milp.column_names.get(0);
            Err(instance.error(key, format!("`{text}` matches no variable; they have names such as `{example}`")))
        }
        None => Ok(flags),
    }
}

/// Turns `must_open` and `must_close` into the program's own bounds.
pub fn fix_variables(instance: &mut Instance) -> Result<()> {
    let is_asked = instance.has("must_open") || instance.has("must_close");
    let Some(milp) = is_asked.then(|| Milp::of(instance)).flatten() else { return Ok(()) };
    let (opens, closes) = (matches(&milp, instance, "must_open")?, matches(&milp, instance, "must_close")?);
    let fixed = |(at, column): (usize, Column)| {
        let refuse = |key: &str, problem: &str| {
            Err(instance.error(key, format!("`{}` {problem}; take it out of `{key}`", milp.column_names.get(at))))
        };
        match (opens[at], closes[at]) {
            (true, true) => refuse("must_close", "is in `must_open` too"),
            (true, _) if column.upper < 1.0 => refuse("must_open", "has an upper bound below 1"),
            (true, _) => Ok(Column { lower: column.lower.max(1.0), is_semi: false, ..column }),
            (_, true) if column.is_semi || (column.lower..=column.upper).contains(&0.0) => {
                Ok(Column { lower: 0.0, upper: 0.0, is_semi: false, ..column })
            }
            (_, true) => refuse("must_close", "has bounds that exclude 0"),
            _ => Ok(column),
        }
    };
    let columns = milp.columns().enumerate().map(fixed).collect::<Result<Vec<_>>>()?;
    let values = instance.values.table_mut();
    values.set(milp::KEY, milp.with_columns(&columns).into_table());
    ["must_open", "must_close"].iter().for_each(|key| drop(values.remove(key)));
    Ok(())
}

impl Mip {
    pub fn new(keys: &Keys, instance: &Instance) -> Result<Self> {
        let milp = instance.require(milp::KEY, Milp::of(instance), "name an MPS or LP file")?;
        let (master, milp) = (matches(&milp, instance, milp::MASTER)?, Arc::new(milp));
        let sense = if milp.is_maximized == Some(true) { -1.0 } else { 1.0 };
        Ok(Self {
            costs: milp.columns().map(|column| sense * column.cost).collect(),
            constant: sense * milp.constant,
            master: (!keys.master.is_empty()).then(|| master.into()),
            written: Written::new(milp.clone()),
            milp,
            form: OnceLock::new(),
            stages: OnceLock::new(),
        })
    }

    /// The same program under other costs.
    pub fn with_costs(&self, costs: Vec<f64>, constant: f64) -> Self {
        let (milp, master, written) = (self.milp.clone(), self.master.clone(), self.written.clone());
        Self { milp, costs, constant, master, written, form: OnceLock::new(), stages: OnceLock::new() }
    }

    /// An instance whose solutions are those of `program`, which has the variables of `program_as_written`.
    pub fn part(&self, program: Program, sizes: Arc<Sizes>) -> Self {
        let costs = program.variables.iter().map(|variable| variable.cost).collect();
        Self { written: self.written.part(program, sizes), ..self.with_costs(costs, self.constant) }
    }

    pub fn program_as_written(&self) -> Program {
        let (variables, rows) = (self.written.variables(&self.costs), self.written.rows().collect());
        Program { variables, rows, offset: self.constant, is_arbitrary: true, ..Program::default() }
    }

    /// Made when a method first needs it, and so in that method's time.
    pub fn form(&self) -> &Form {
        self.form.get_or_init(|| Form::new(self.written.clone(), &self.costs, self.constant))
    }

    /// A solution as a part holds it.
    pub fn with_switches(&self, solution: &Solution) -> Solution {
        let values = self.point(solution).into_iter().zip(&self.form().scales).map(|(value, scale)| value * scale);
        Solution::Values(self.milp.clone(), values.collect())
    }

    /// Whether a sub-MIP would be mostly an LP, which Benders solves far faster.
    pub fn has_large_lps(&self) -> bool {
        let integers = self.milp.columns().filter(|column| column.is_integer).count();
        integers > 0 && self.costs.len() - integers >= MANY_CONTINUOUS.max(CONTINUOUS_FOR_AN_INTEGER * integers)
    }

    pub fn stages(&self) -> &Stages {
        self.stages.get_or_init(|| match &self.master {
            Some(named) => {
                let flags = (0..self.form().variables.len()).map(|index| named.get(index) == Some(&true));
                Stages::given(self.form(), flags.collect())
            }
            None => Stages::find(self.form()),
        })
    }

    /// A point of the form as a solution, whether or not it is feasible.
    pub fn solution(&self, point: &[f64]) -> Solution {
        Solution::Values(self.milp.clone(), self.form().values(point).into())
    }

    pub fn objective(&self, values: &[f64]) -> Result<f64, String> {
        let cost = match &self.written.part {
            None => check::check(&self.milp, &self.costs, values)?,
            Some((part, _)) if check::admits(part, values) => {
                self.costs.iter().zip(values).map(|own| own.0 * own.1).sum()
            }
            Some(_) => return Err("it lies outside this part".into()),
        };
        Ok(self.constant + cost)
    }

    /// The solution at a point of the form with its objective, if the checker passes it.
    pub fn checked(&self, point: &[f64]) -> Option<(f64, Solution)> {
        let values = self.form().values(point);
        Some((self.objective(&values).ok()?, Solution::Values(self.milp.clone(), values.into())))
    }

    pub fn point(&self, solution: &Solution) -> Vec<f64> {
        self.form().point(&solution.values(&self.milp).unwrap_or_default())
    }

    /// Caps the prohibitive costs of variables that cannot be negative. The form sees to the units.
    pub fn restated(&self, restater: &mut Restater) -> Self {
        let (form, mut costs) = (self.form(), self.costs.clone());
        let sizes: Vec<f64> = form.variables.iter().map(|variable| variable.cost.abs()).collect();
        let cap = restater.cap(&sizes, 1.0);
        // A lower cost could make a ray profitable.
        let is_safe = form.least_objective().is_finite();
        let mut has_capped = false;
        for ((cost, column), scale) in costs.iter_mut().zip(self.milp.columns()).zip(&form.scales) {
            if is_safe && column.lower >= 0.0 && *cost * scale > cap {
                (*cost, has_capped) = (cap / scale, true);
            }
        }
        restater.has_capped = has_capped;
        self.with_costs(costs, self.constant)
    }
}
