//! Which way is better for each value. Tables, tests, claims, charts and tuning all ask here.

use hublab_core::input::Settings;
use hublab_core::{Figure, models};

use super::{Experiment, Field};
use crate::expression::{Expression, Lean};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Direction {
    pub is_higher_better: bool,
    /// Its columns do not settle it.
    pub is_assumed: bool,
}

impl Direction {
    /// Multiplies a value so that lower is better.
    pub fn sign(self) -> f64 {
        if self.is_higher_better { -1.0 } else { 1.0 }
    }

    pub fn describe(self) -> &'static str {
        match (self.is_higher_better, self.is_assumed) {
            (true, false) => "higher is better",
            (false, false) => "lower is better",
            (true, true) => "higher is assumed better, unless `better` is set",
            (false, true) => "lower is assumed better, unless `better` is set",
        }
    }
}

impl From<Lean> for Direction {
    fn from(lean: Lean) -> Self {
        Self { is_higher_better: lean == Lean::Up, is_assumed: matches!(lean, Lean::Level | Lean::Unknown) }
    }
}

impl Experiment {
    /// `section` is the table, chart or claim that has the value.
    pub fn direction(&self, value: &Expression, section: Option<&Settings>) -> Direction {
        if let Some(better) = section.and_then(|section| section.optional_text("better")) {
            return Lean::Down.reversed_if(better == "higher").into();
        }
        match value.lean(&|column| self.lean(column)) {
            // The columns that have a direction are the best guide.
            Lean::Unknown => {
                let known = |column: &str| Some(self.lean(column)).filter(|&lean| lean != Lean::Unknown);
                Direction { is_assumed: true, ..value.lean(&|column| known(column).unwrap_or(Lean::Level)).into() }
            }
            lean => lean.into(),
        }
    }

    pub fn lean(&self, column: &str) -> Lean {
        let objective = match self.instances.iter().filter(|instance| instance.is_maximized).count() {
            0 => Lean::Down,
            count if count == self.instances.len() => Lean::Up,
            _ => Lean::Unknown,
        };
        use Field::*;
        match self.field(column) {
            Some(Objective) => objective,
            Some(Bound) => objective.reversed_if(true),
            Some(Hit | Solved) => Lean::Up,
            Some(Seconds | SecondsToBest | MemoryMib | PrimalIntegral) => Lean::Down,
            Some(GapPercent | SuppliedGapPercent | BoundGapPercent) => Lean::Down,
            Some(Reference | TimeLimit) => Lean::Level,
            Some(field) if field.is_planned() => Lean::Level,
            Some(other) => self.lean_of_figure(other.name()),
            None if self.columns.iter().any(|param| param.name == column) => Lean::Level,
            None if models::figure(column) == Some(Figure::Objective) => objective,
            None => self.lean_of_figure(column.strip_prefix("result_").unwrap_or(column)),
        }
    }

    /// A figure that some design tunes for has that design's `goal`.
    fn lean_of_figure(&self, figure: &str) -> Lean {
        let mut designs = self.designs().filter(|design| design.texts("response") == [figure]);
        match designs.find_map(|design| design.optional_text("goal")) {
            Some("larger") => Lean::Up,
            Some("smaller") => Lean::Down,
            _ if figure.starts_with("seconds") || figure.ends_with("_seconds") || figure.ends_with("gap_percent") => {
                Lean::Down
            }
            _ => Lean::Unknown,
        }
    }
}
