//! A minimisation program, as models write it.

use std::fmt;

/// HiGHS needs several GiB beyond this, and makes no progress there.
const MOST_TERMS: f64 = 2e7;
/// A coefficient below this share of its row's largest is lost in HiGHS's tolerances.
const NEGLIGIBLE: f64 = 1e-7;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Domain {
    Continuous,
    /// Benders branches on the highest priority first.
    Integer {
        priority: u8,
    },
    /// A Benders master's θ, which stands for its subproblems' cost.
    Recourse,
}

#[derive(Debug, Clone, Copy)]
pub struct Variable {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub domain: Domain,
    family: &'static str,
    /// From 1; zero marks the end.
    indices: [u32; 4],
}

impl Variable {
    pub fn within(self, (lower, upper): (f64, f64)) -> Self {
        Self { lower, upper, ..self }
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.domain, Domain::Integer { .. })
    }
}

/// The name in exported files, such as `allocate_3_7`.
impl fmt::Display for Variable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.family)?;
        self.indices.iter().take_while(|&&index| index > 0).try_for_each(|index| write!(out, "_{index}"))
    }
}

/// `lower ≤ Σ coefficient · variable ≤ upper`, with each variable at most once.
#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub terms: Vec<(usize, f64)>,
    pub lower: f64,
    pub upper: f64,
}

impl Row {
    /// Adds up the terms of one variable, and drops zeros.
    pub fn between(lower: f64, terms: impl IntoIterator<Item = (usize, f64)>, upper: f64) -> Self {
        let mut terms: Vec<(usize, f64)> = terms.into_iter().collect();
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0.0 };
            next.0 == kept.0
        });
        terms.retain(|term| term.1 != 0.0);
        Self { terms, lower, upper }
    }

    pub fn at_most(terms: impl IntoIterator<Item = (usize, f64)>, upper: f64) -> Self {
        Self::between(f64::NEG_INFINITY, terms, upper)
    }

    pub fn at_least(terms: impl IntoIterator<Item = (usize, f64)>, lower: f64) -> Self {
        Self::between(lower, terms, f64::INFINITY)
    }

    pub fn equal(terms: impl IntoIterator<Item = (usize, f64)>, value: f64) -> Self {
        Self::between(value, terms, value)
    }

    /// `variable ≤ other`.
    pub fn implies(variable: usize, other: usize) -> Self {
        Self::at_most([(variable, 1.0), (other, -1.0)], 0.0)
    }

    /// The variables sum to `count`.
    pub fn choose(variables: impl IntoIterator<Item = usize>, count: usize) -> Self {
        Self::equal(variables.into_iter().map(|variable| (variable, 1.0)), count as f64)
    }

    /// At most `count` of the variables are one.
    pub fn choose_at_most(variables: impl IntoIterator<Item = usize>, count: usize) -> Self {
        Self::at_most(variables.into_iter().map(|variable| (variable, 1.0)), count as f64)
    }

    /// Forbids exactly this choice of the binary variables.
    pub fn no_good(variables: &[Variable], point: &[f64]) -> Self {
        let binaries = (0..point.len()).filter(|&index| variables[index].is_integer() && variables[index].upper == 1.0);
        let terms: Vec<_> =
            binaries.map(|variable| (variable, if point[variable] > 0.5 { 1.0 } else { -1.0 })).collect();
        let ones = terms.iter().filter(|term| term.1 > 0.0).count();
        Self::at_most(terms, ones as f64 - 1.0)
    }

    /// Whether it has a side.
    pub fn binds(&self) -> bool {
        self.lower.is_finite() || self.upper.is_finite()
    }

    pub fn activity(&self, point: &[f64]) -> f64 {
        self.terms.iter().map(|&(variable, coefficient)| coefficient * point[variable]).sum()
    }

    /// The least and the greatest activity within each variable's `bounds`.
    pub fn range(&self, bounds: impl Fn(usize) -> (f64, f64)) -> (f64, f64) {
        self.terms.iter().fold((0.0, 0.0), |(least, most), &(variable, coefficient)| {
            let (lower, upper) = bounds(variable);
            let (one, other) = (coefficient * lower, coefficient * upper);
            (least + one.min(other), most + one.max(other))
        })
    }

    /// Negative if the row has slack.
    pub fn violation(&self, point: &[f64]) -> f64 {
        let activity = self.activity(point);
        (self.lower - activity).max(activity - self.upper)
    }

    pub fn scale(&mut self, factor: f64) {
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        (self.lower, self.upper) = (self.lower * factor, self.upper * factor);
    }

    /// Takes out the terms that HiGHS would misjudge, and widens the sides by all that they could add.
    pub fn relax_negligible_terms(&mut self, variables: &[Variable]) {
        let threshold = NEGLIGIBLE * self.largest_coefficient();
        let is_negligible = |&mut (variable, coefficient): &mut (usize, f64)| {
            coefficient.abs() < threshold && (variables[variable].upper - variables[variable].lower).is_finite()
        };
        for (variable, coefficient) in self.terms.extract_if(.., is_negligible) {
            let [one, other] = [variables[variable].lower, variables[variable].upper].map(|end| coefficient * end);
            self.lower -= one.max(other);
            self.upper -= one.min(other);
        }
    }

    /// The largest coefficient of an integer, over the largest of the others, or among integers alone over the smallest.
    pub fn leverage(&self, variables: &[Variable]) -> f64 {
        let sizes = |is_integer: bool| {
            self.terms.iter().filter(move |term| variables[term.0].is_integer() == is_integer).map(|term| term.1.abs())
        };
        let other = sizes(false).reduce(f64::max).or_else(|| sizes(true).reduce(f64::min));
        sizes(true).fold(0.0, f64::max) / other.unwrap_or(1.0)
    }

    pub fn largest_coefficient(&self) -> f64 {
        self.terms.iter().map(|term| term.1.abs()).fold(0.0, f64::max)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Program {
    pub variables: Vec<Variable>,
    pub rows: Vec<Row>,
    /// Rows that are many and seldom tight. Benders adds them when they are violated.
    pub lazy_rows: Vec<Row>,
    /// A constant in the objective.
    pub offset: f64,
    /// No solution costs less. A Benders master whose θ or costs are not bounded below needs this.
    pub floor: Option<f64>,
    /// Anybody may have written it. Then HiGHS's tolerances follow its numbers, an optimum that came cheaply gets a second
    /// opinion, and a point that the checker rejects is not excluded by its binaries.
    pub is_arbitrary: bool,
    /// What its builder found out about its structure, for `runs.csv`.
    pub figures: Vec<(&'static str, f64)>,
}

/// A program that is not worth building.
#[derive(Debug, Clone, Copy)]
pub struct TooLarge(f64);

impl TooLarge {
    /// Passes if about `terms` coefficients are within reach.
    pub fn check(terms: f64) -> Result<(), Self> {
        if terms > MOST_TERMS { Err(Self(terms)) } else { Ok(()) }
    }
}

impl fmt::Display for TooLarge {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "the formulation would have about {:.0} million coefficients, above the limit of {} million; use another method",
            (self.0 / 1e6).ceil(),
            MOST_TERMS / 1e6
        )
    }
}

impl Program {
    /// `indices` count from 0, and with `family` make the variable's name. Returns its index, for rows and points.
    pub fn add(&mut self, family: &'static str, indices: &[usize], cost: f64, upper: f64, domain: Domain) -> usize {
        let indices = std::array::from_fn(|place| indices.get(place).map_or(0, |&index| index as u32 + 1));
        self.variables.push(Variable { cost, lower: 0.0, upper, domain, family, indices });
        self.variables.len() - 1
    }

    /// As [`add`](Self::add). Benders branches on the highest `priority` first.
    pub fn binary(&mut self, family: &'static str, indices: &[usize], cost: f64, priority: u8) -> usize {
        self.add(family, indices, cost, 1.0, Domain::Integer { priority })
    }

    pub fn continuous(&mut self, family: &'static str, indices: &[usize], cost: f64) -> usize {
        self.add(family, indices, cost, f64::INFINITY, Domain::Continuous)
    }

    /// A θ: a cost of at least zero that optimality cuts will raise.
    pub fn recourse(&mut self) -> usize {
        self.add("theta", &[self.variables.len()], 1.0, f64::INFINITY, Domain::Recourse)
    }

    pub fn with_costs_times(mut self, factor: f64) -> Self {
        self.offset *= factor;
        self.variables.iter_mut().for_each(|variable| variable.cost *= factor);
        self
    }

    pub fn require(&mut self, row: Row) {
        self.rows.push(row);
    }

    pub fn all_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().chain(&self.lazy_rows)
    }
}
