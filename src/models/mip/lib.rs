//! A user's own mixed-integer linear program, from an MPS or LP file. Its structure is found from its numbers, never its names.

mod block;
mod check;
mod completion;
mod data;
mod decoder;
mod decomposition;
#[cfg(test)]
mod differential;
mod encoding;
mod form;
mod formulation;
mod linear;
mod lns;
mod local_search;
mod one_row;
mod parts;
mod propagation;
mod repair;
mod search;
mod solution;
mod split;
mod stages;
#[cfg(test)]
mod tests;
mod tightening;
mod unbounded;
mod units;
mod written;

use hublab_core::milp;
use hublab_methods::model::*;

pub use data::Mip;
use solution::Solution;

/// In ordinary costs. A proof that allowed for larger terms that cancel could overlook an ordinary one.
const MOST_CANCELLED: f64 = 1024.0;

impl Model for Mip {
    const NAME: &str = "mip";
    const SUMMARY: &str = "your own mixed-integer linear program, as an MPS or LP file";

    type Keys = data::Keys;
    type Solution = Solution;

    fn complete(instance: &mut Instance) -> Result<()> {
        data::fix_variables(instance)
    }

    fn build(keys: data::Keys, instance: &Instance) -> Result<Self> {
        Self::new(&keys, instance)
    }

    fn check(&self, solution: &Solution) -> Result<Evaluation, String> {
        Ok(Evaluation { objective: self.objective(&solution.values(&self.milp)?)?, metrics: Vec::new() })
    }

    fn sense(&self) -> f64 {
        if self.milp.is_maximized == Some(true) { -1.0 } else { 1.0 }
    }

    fn infeasibility(&self) -> Option<String> {
        self.form().infeasibility.clone()
    }

    fn capabilities() -> Capabilities<Self> {
        Capabilities::default().formulation().decomposition().encoding().search().safeguards(Safeguards {
            magnitude: Self::magnitude,
            settle: |model, method, tracker| {
                linear::settle(model, method, tracker) || unbounded::settle(model, tracker)
            },
            defeats_highs: Self::defeats_highs,
            prove_in_parts: parts::prove,
        })
    }
}

impl HasFormulation for Mip {
    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Solution>), TooLarge> {
        Ok((self.form().program(), formulation::Whole::new(self)))
    }

    fn restate(&self, restater: &mut Restater) -> Option<Self> {
        Some(self.restated(restater))
    }

    fn exported(&self) -> Result<(milp::Milp, impl Fn(&[f64]) -> Solution), TooLarge> {
        let solution_at = |values: &[f64]| formulation::Whole::new(self).decode(&self.form().point(values));
        Ok(((*self.milp).clone(), solution_at))
    }
}

impl HasDecomposition for Mip {
    fn decomposition(&self) -> Decomposed<'_, Solution> {
        let (master, blocks) = decomposition::build(self);
        Ok((master, Box::new(blocks)))
    }

    fn indivisibility(&self) -> Option<&'static str> {
        self.stages().indivisibility()
    }
}

impl HasEncoding for Mip {
    type Options = ();

    fn encoding(&self, (): ()) -> impl Encoding<Solution = Solution> {
        encoding::Designs::new(self, &self.form().integer_flags())
    }
}

impl HasSearch for Mip {
    type Options = ();

    fn search(&self, (): &(), rng: &mut Rng, tracker: &mut Tracker<Solution>) {
        search::run(self, rng, tracker);
    }

    fn warm_start_iterations(&self) -> u64 {
        search::CONSTRUCTIONS
    }
}

impl Mip {
    /// The size of the costs that make up a solution's objective, which may cancel.
    fn magnitude(&self, objective: f64, solution: &Solution) -> f64 {
        let (values, form) = (solution.values(&self.milp).unwrap_or_default(), self.form());
        let terms: f64 = self.costs.iter().zip(values.iter()).map(|(cost, value)| (cost * value).abs()).sum();
        terms.min(objective.abs().max(MOST_CANCELLED * form.cost_unit(0..self.costs.len())))
    }

    fn defeats_highs(&self) -> bool {
        self.form().has_big_ms || self.form().loses_terms
    }
}
