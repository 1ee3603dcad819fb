//! Solutions from the master's points: a design's best, a rounding, or a sub-MIP's (Bonami, Salvagnin and Tramontani 2020).

use hublab_methods::benders::{Heuristic, Query};
use hublab_methods::{Tracker, sorted_by};

use super::{Blocks, SEARCH_INTERVAL};
use crate::Solution;
use crate::completion::Price;
use crate::encoding::hash;
use crate::lns::Lns;

/// A fractional value above one of these, in turn, is rounded up.
const THRESHOLDS: [f64; 4] = [0.5, 0.2, 0.35, 0.05];
/// After its first tries, the heuristic prices one design for this many rounds of cuts.
const FREE_ROUNDINGS: usize = 8;
const ROUNDS_FOR_A_ROUNDING: usize = 4;
/// A design that waits for its best solution gets a quick one, at most once in so many rounds.
const ROUNDS_FOR_A_DIVE: usize = 100;
/// The share of the integers that a sub-MIP may free.
const MOST_FREED: f64 = 0.5;

impl Blocks<'_> {
    pub(super) fn solution_near(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let point = &query.point[..self.completion.variables.len()];
        (self.completion.clock, self.completion.team) = (query.clock, query.team.clone());
        let has_integer_recourse = self.completion.has_integer_recourse;
        if !query.is_integral {
            let is_due = self.counts[2] < FREE_ROUNDINGS + self.counts[0] / ROUNDS_FOR_A_ROUNDING;
            let design =
                (is_due && (!has_integer_recourse || query.cutoff.is_infinite())).then(|| self.round(point))?;
            (!self.tried.contains_key(&hash(&design)) && self.least_cost(&design) < query.cutoff).then_some(())?;
            self.counts[2] += 1;
            if has_integer_recourse {
                return self.completion.solution(&design);
            }
            return self.try_design(&design, query.cutoff);
        }
        if let Some(tenders) = &mut self.tenders {
            let cost = tenders.cost(&mut self.completion.split.blocks, query.point, query.clock)?;
            (self.completion.own_cost(point) + cost < query.cutoff).then_some(())?;
            return self.completion.decided_solution(point, f64::INFINITY)?;
        }
        self.is_in_doubt = self.tried.get(&hash(point)) == Some(&true);
        if self.tried.contains_key(&hash(point)) || self.least_cost(point) >= query.cutoff {
            return None;
        }
        if self.is_underpriced(query) {
            self.is_in_doubt = true;
            return None;
        }
        if has_integer_recourse && query.may_wait {
            self.is_in_doubt = true;
            (self.counts[0] >= self.next_dive).then_some(())?;
            self.next_dive = self.counts[0] + ROUNDS_FOR_A_DIVE;
            return self.completion.solution(point);
        }
        self.try_design(point, query.cutoff).or_else(|| {
            let is_outside = self.is_in_doubt || self.completion.own_violation(point) > 0.0;
            self.integers.as_ref().filter(|_| is_outside)?.completed(&self.completion.spread(point))
        })
    }

    /// No solution with this design costs less.
    fn least_cost(&self, design: &[f64]) -> f64 {
        let blocks = self.completion.split.blocks.iter().zip(&self.last_cuts);
        let least = blocks.map(|(block, cut)| {
            cut.as_ref().map_or(block.least, |cut| cut.at(&block.part.linked, design).max(block.least))
        });
        self.completion.own_cost(design) + least.sum::<f64>()
    }

    /// The design's best solution, if it has one below `cutoff`. `None` if that stays open.
    fn price(&mut self, design: &[f64], cutoff: f64) -> Option<Option<(f64, Solution)>> {
        match self.completion.price(design) {
            Price::Feasible(objective) if objective < cutoff => self.completion.decided_solution(design, cutoff),
            Price::Feasible(_) => Some(None),
            Price::Infeasible(_, rows) => {
                let is_shown = !rows.is_empty() || self.completion.own_violation(design) > 0.0;
                rows.into_iter().for_each(|row| self.decoder.learn(row));
                is_shown.then_some(None)
            }
        }
    }

    fn try_design(&mut self, design: &[f64], cutoff: f64) -> Option<(f64, Solution)> {
        let decided = self.price(design, cutoff);
        self.is_in_doubt = decided.is_none();
        self.tried.insert(hash(design), self.is_in_doubt);
        decided.flatten()
    }

    /// The surest values are fixed first.
    fn round(&mut self, point: &[f64]) -> Vec<f64> {
        let (variables, threshold) = (&self.completion.variables, THRESHOLDS[self.counts[1] % THRESHOLDS.len()]);
        let integers = (0..point.len()).filter(|&own| variables[own].is_integer());
        let order = sorted_by(integers, |&own| if point[own] > 0.0 { -point[own] } else { 1.0 });
        let mut design = point.to_vec();
        order.iter().for_each(|&own| design[own] = (point[own] - threshold).ceil());
        self.decoder.decode(&mut design, &order, &mut self.rng);
        self.counts[1] += 1;
        design
    }
}

impl Heuristic<Solution> for Blocks<'_> {
    /// RINS around the master's point. It frees at most half of the integers, so it never solves the model whole.
    fn improve(&mut self, point: &[f64], tracker: &mut Tracker<Solution>) {
        if self.counts[0] < self.next_search || tracker.best_objective().is_infinite() {
            return;
        }
        let (model, before) = (self.completion.model, tracker.best_objective());
        let lns = self.lns.get_or_insert_with(|| Lns::new(model, MOST_FREED));
        lns.relaxation = Some(self.completion.spread(point));
        lns.step(&mut self.rng, tracker);
        self.search_interval =
            if tracker.best_objective() < before { SEARCH_INTERVAL / 4 } else { self.search_interval * 5 / 4 };
        self.next_search = self.counts[0] + self.search_interval;
    }
}
