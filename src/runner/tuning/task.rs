//! What every way of tuning is given, and what it gives back.

use hublab_core::input::Table;

use super::effects::Effects;
use super::responses::{Candidate, Response};
use crate::experiment::Solver;
use crate::run::{Job, Stage, Variant};

pub struct Task<'a> {
    pub index: usize,
    pub solver: &'a Solver,
    /// The values that it starts from.
    pub tuned: &'a Table,
    pub response: Response,
}

impl Task<'_> {
    pub fn variant<'v>(&'v self, stage: Stage, point: usize, values: &'v Table) -> Variant<'v> {
        Variant { solver: self.index, stage, point, tuned: self.tuned, values }
    }
}

pub struct Choice {
    pub best: Table,
    pub jobs: Vec<Job>,
    /// By the jobs' points.
    pub candidates: Vec<Candidate>,
    pub effects: Option<Effects>,
}
