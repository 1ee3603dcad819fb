//! The Metropolis steps of an annealing under one design: ruin, recreate, and accept with probability min(1, exp(−Δ/T)).
//!
//! Δ is the change in the augmented Lagrangian of `multipliers`, so the steps may pass through overfull facilities.

use hublab_methods::{PenaltyWeight, Price, Rng};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::multipliers::Multipliers;
use super::plan::{Plan, UNROUTED};
use super::ruin_recreate::Moves;
use super::{Level, Options, Tour, Upper, VIOLATION_UNITS_PER_CUSTOMER};

/// Steps between looks at the clock, the temperature and the penalty weight.
pub const BATCH: u64 = 32;
/// The chance that a step which hands a whole route to another facility ruins too.
const RUIN_AFTER_REHOMING: f64 = 0.5;
/// A multiplier's largest change after a batch, over the penalty weight's.
const MULTIPLIER_STEP: f64 = 0.06;
/// A smaller relative gain is rounding in the running sums.
const NOISE: f64 = 1e-11;

/// What holds for a batch of steps.
#[derive(Clone, Copy)]
pub struct BatchSettings {
    pub temperature: f64,
    /// The share by which the penalty weight changes afterwards.
    pub penalty_step: f64,
    pub adjusts_multipliers: bool,
}

/// A design with its routes.
#[derive(Clone)]
pub struct Snapshot<D> {
    pub design: D,
    pub tours: Vec<Tour>,
    pub price: Price,
}

impl<D> Snapshot<D> {
    /// It is more feasible, or else cheaper.
    pub fn beats(&self, other: &Self) -> bool {
        (self.price.violation, self.price.cost) < (other.price.violation, other.price.cost)
    }
}

pub struct Walker<'a, U: Upper> {
    pub upper: U,
    pub plan: Plan<'a>,
    pub weight: PenaltyWeight,
    pub multipliers: Multipliers,
    moves: Moves,
    rehoming: f64,
    pub violation_unit: f64,
    /// The customers whose routes it may change.
    own: Vec<usize>,
}

impl<'a, U: Upper> Walker<'a, U> {
    pub fn new(level: &'a Level, upper: U, options: &Options) -> Self {
        Self {
            weight: PenaltyWeight::new(level.typical_weight() + upper.typical_weight(), 0.0),
            upper,
            multipliers: Multipliers::none(level),
            plan: Plan::new(level),
            moves: Moves::new(level, options.removed),
            rehoming: options.rehoming,
            violation_unit: level.violation_unit(),
            own: Vec::new(),
        }
    }

    pub fn price(&self) -> Price {
        let Price { cost, violation } = self.upper.price() + self.plan.price();
        // Sums of violations keep rounding residue, and any real one is at least a violation unit.
        Price { cost, violation: if violation < 0.5 * self.violation_unit { 0.0 } else { violation } }
    }

    /// Starts from these routes, and inserts the customers that they lack.
    pub fn load(&mut self, design: &U::Design, tours: &[Tour], rng: &mut Rng) {
        self.load_part(design, tours, std::iter::empty());
        self.own = (0..self.plan.level.customers).collect();
        self.moves.removed.extend(self.own.iter().filter(|&&customer| self.plan.route_of[customer] == UNROUTED));
        self.moves.recreate(&mut self.plan, &mut self.upper, self.weight.value, &self.multipliers.rates, rng);
        self.plan.commit();
    }

    /// Starts from some routes, while the `others` only load their facilities and take their vehicles.
    pub fn load_part<'t>(&mut self, design: &U::Design, tours: &[Tour], others: impl Iterator<Item = &'t Tour>) {
        self.upper.reset(design);
        self.moves.adopt(self.plan.level, self.upper.open());
        self.plan.load(tours, &mut self.upper);
        self.plan.vehicles = self.plan.level.vehicles;
        for tour in others {
            tour.stops.iter().for_each(|&stop| self.upper.assign(stop, tour.facility));
            self.plan.vehicles = self.plan.vehicles.map(|vehicles| vehicles.saturating_sub(1));
        }
        self.own = tours.iter().flat_map(|tour| &tour.stops).copied().collect();
    }

    pub fn snapshot(&self) -> Snapshot<U::Design> {
        let mut tours = Vec::new();
        self.plan.store(&mut tours);
        Snapshot { design: self.upper.design().clone(), tours, price: self.price() }
    }

    /// Makes the present routes the `best`, if they are better: more feasible first, and then cheaper.
    pub fn keep_if_best(&self, price: Price, best: &mut Snapshot<U::Design>) {
        if (price.violation, price.cost + NOISE * price.cost) < (best.price.violation, best.price.cost) {
            best.price = price;
            best.design.clone_from(self.upper.design());
            self.plan.store(&mut best.tours);
        }
    }

    fn lagrangian(&self, price: Price) -> Price {
        Price { cost: price.cost + self.multipliers.paid(&self.upper), ..price }
    }

    /// Ruins, recreates, and keeps the result by the Metropolis rule, a batch of times. Returns the evaluations.
    pub fn walk(&mut self, settings: BatchSettings, best: &mut Snapshot<U::Design>, rng: &mut Rng) -> u64 {
        let (mut current, mut evaluations) = (self.lagrangian(self.price()), 0);
        for _ in 0..BATCH {
            let Self { upper, plan, moves, .. } = self;
            let Some(&seed) = self.own.choose(rng) else { break };
            let is_rehomed = rng.random_bool(self.rehoming) && (upper.open().len() > 1 || plan.level.has_pickups);
            if is_rehomed {
                moves.rehome(plan, upper, seed, rng);
            }
            if !is_rehomed || rng.random_bool(RUIN_AFTER_REHOMING) {
                moves.ruin(plan, upper, seed, self.own.len(), rng);
            }
            evaluations += 1 + moves.removed.len() as u64;
            moves.recreate(plan, upper, self.weight.value, &self.multipliers.rates, rng);

            let price = self.price();
            self.keep_if_best(price, best);
            let price = self.lagrangian(price);
            if (price - current).at(self.weight.value) <= -settings.temperature * (1.0 - rng.random::<f64>()).ln() {
                current = price;
                self.plan.commit();
            } else {
                self.plan.undo(&mut self.upper);
            }
        }
        self.weight.step = settings.penalty_step;
        self.weight.observe(current.violation == 0.0);
        if settings.adjusts_multipliers {
            let step = MULTIPLIER_STEP * settings.penalty_step * self.weight.value;
            self.multipliers.adjust(&self.upper, step, VIOLATION_UNITS_PER_CUSTOMER * self.violation_unit);
        }
        evaluations
    }
}
