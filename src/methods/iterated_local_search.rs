//! Iterated local search (Lourenço, Martin and Stützle 2003): perturb, descend, and accept by annealing's rule.
//!
//! A solution that is worse by Δ passes with the chance exp(−Δ/T), where T = T₀ · fall^(step / length) in each epoch.
//! The epochs grow longer, so that good solutions come early and no budget need be known.

use hublab_core::input::{Key, Kind, Range, Tuned, settings};
use rand::RngExt;

use super::{PenaltyWeight, Price, Rng, Tracker};

/// Costs that differ by a smaller share are taken for the same solution's.
const SAME_COST: f64 = 1e-9;

const fn number(min: f64, max: f64, help: &'static str) -> Key {
    Key::of(Kind::Number(Range::new(min, max)), help)
}

settings! {
    /// The options of an iterated local search.
    #[derive(Clone, Copy)]
    pub struct Schedule {
        heat: f64 = number(0.0, 1e6, "multiplies the starting temperature").or(1.0).tuned(Tuned::Log(0.03, 30.0)),
        fall: f64 = number(1e-9, 1.0, "an epoch's last temperature over its first").or(0.03).tuned(Tuned::Log(0.001, 1.0)),
        epoch: f64 = number(0.01, 1e6, "multiplies the first epoch's length").or(1.0).tuned(Tuned::Log(0.1, 10.0)),
        growth: f64 = number(1.0, 100.0, "each epoch's length over the last one's: more cools better, but restarts less often")
            .or(1.15)
            .tuned(Tuned::Linear(1.0, 2.0)),
    }
}

/// A model's moves. It holds the current solution, and a candidate on which the moves work.
///
/// Costs must not be negative, since the temperature is a share of them. The moves count their evaluations on the
/// tracker, and the loop counts the iterations.
pub trait LocalSearch<S> {
    /// The starting temperature, as a share of the cost per site.
    const TEMPERATURE: f64;
    /// Only a candidate within this share of the best solution is polished.
    const POLISH: f64;

    /// Makes both solutions a random one, or the `best`, and returns its price.
    fn restart(&mut self, best: Option<S>, rng: &mut Rng) -> Price;
    /// Changes the candidate at random, by more than a descent would undo.
    fn perturb(&mut self, rng: &mut Rng);
    /// Descends from the candidate, with this price on a unit of violation. Returns the new candidate's price.
    fn descend(&mut self, weight: f64, tracker: &mut Tracker<S>) -> Price;
    /// Goes on with dearer neighbourhoods, if there are any, and returns the candidate's price.
    fn polish(&mut self, tracker: &mut Tracker<S>) -> Price;
    /// Offers the candidate, if it is feasible.
    fn offer(&mut self, tracker: &mut Tracker<S>);
    /// Makes both solutions the candidate if it `is_accepted`, and else the current one.
    fn settle(&mut self, is_accepted: bool);
    /// How many sites the candidate opens: at least one.
    fn sites(&self) -> usize;
    /// The first epoch's iterations: more cool better, but restart later.
    fn first_epoch(&self) -> usize;
}

/// Searches from a current solution of the price `current`, until the tracker says to stop.
///
/// [`LocalSearch::restart`] can make that solution. Where no move is ever infeasible, `weight` is
/// `PenaltyWeight::new(0.0, 0.0)`.
pub fn run<S: Clone, L: LocalSearch<S>>(
    mut moves: L,
    mut current: Price,
    mut weight: PenaltyWeight,
    &Schedule { heat, fall, epoch, growth }: &Schedule,
    rng: &mut Rng,
    tracker: &mut Tracker<S>,
) {
    let (mut length, mut step, mut is_from_best) = (epoch * moves.first_epoch() as f64, 0.0, false);
    loop {
        let best = tracker.best_objective();
        let mut price = moves.descend(weight.value, tracker);
        // Coming back to the current solution is common, and that one has been polished already.
        if price.cost < best * (1.0 + L::POLISH) && (price.cost - current.cost).abs() > SAME_COST * current.cost {
            price = moves.polish(tracker);
        }
        moves.offer(tracker);
        tracker.end_iteration();
        if tracker.should_stop() {
            return;
        }

        let temperature = L::TEMPERATURE * current.cost / moves.sites() as f64 * heat * fall.powf(step / length);
        let tolerance = -temperature * (1.0 - rng.random::<f64>()).ln();
        let is_accepted = price.at(weight.value) <= current.at(weight.value) + tolerance;
        moves.settle(is_accepted);
        current = if is_accepted { price } else { current };
        weight.observe(current.violation == 0.0);

        step += 1.0;
        if step >= length {
            (length, step, is_from_best) = (length * growth, 0.0, !is_from_best);
            current = moves.restart(tracker.best_solution().filter(|_| is_from_best), rng);
        }
        moves.perturb(rng);
    }
}
