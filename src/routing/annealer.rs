//! Anneals the routes under one design, passing through overfull facilities at a price.

use rand::RngExt;

use super::plan::Plan;
use super::ruin_recreate::Moves;
use super::{Level, Options, Tour, Upper};
use crate::methods::{PenaltyWeight, Price, Rng, Tracker};

/// Iterations between looks at the clock, the temperature and the penalty weight.
const BATCH: u64 = 32;
/// Batches between improvements of the design, and between offers of the best solution.
const UPKEEP: u64 = 16;
/// The penalty weight's change after a batch: larger follows the border of feasibility sooner, but swings more.
const PENALTY_STEP: f64 = 0.02;
/// The chance that a step which hands a whole route to another facility ruins too.
const RUIN_AFTER_REHOMING: f64 = 0.5;
/// The share of a cooling in which the loads adapt to a new design. Improving it any sooner would just undo it.
const SETTLING: f64 = 0.3;
/// The load, in nuisances, whose cost above the routes counts towards the unit of temperature.
const UPPER_LOAD: f64 = 4.0;
/// The least unit of temperature, as a share of the cost, for instances whose arcs are free.
const LEAST_UNIT: f64 = 1e-9;
/// A smaller relative gain is rounding in the running sums.
const NOISE: f64 = 1e-11;
/// Keeps a cooling that has no budget left from dividing by zero.
const LEAST_SPAN: f64 = 1e-9;

/// A design with its routes.
#[derive(Clone)]
pub struct Snapshot<D> {
    pub design: D,
    pub tours: Vec<Tour>,
    pub price: Price,
}

/// One cooling: it ends after `iterations`, or when the run's progress reaches `until`.
pub struct Cooling {
    /// The first and the last, in the unit of `Annealer::temperature_unit`.
    pub temperatures: [f64; 2],
    pub iterations: u64,
    pub until: f64,
}

pub struct Annealer<'a, U: Upper> {
    pub upper: U,
    pub plan: Plan<'a>,
    pub weight: PenaltyWeight,
    pub rng: &'a mut Rng,
    pub tracker: &'a mut Tracker<U::Solution>,
    moves: Moves,
    rehoming: f64,
    nuisance: f64,
}

impl<'a, U: Upper> Annealer<'a, U> {
    pub fn new(
        level: &'a Level,
        upper: U,
        options: &Options,
        rng: &'a mut Rng,
        tracker: &'a mut Tracker<U::Solution>,
    ) -> Self {
        let weight = PenaltyWeight::new(level.typical_weight() + upper.typical_weight(), PENALTY_STEP);
        Self {
            upper,
            plan: Plan::new(level),
            weight,
            rng,
            tracker,
            moves: Moves::new(level, options.removed),
            rehoming: options.rehoming,
            nuisance: level.nuisance(),
        }
    }

    fn price(&self) -> Price {
        let Price { cost, violation } = self.upper.price() + self.plan.price();
        // Sums of violations keep rounding residue, and any real one is at least a nuisance.
        Price { cost, violation: if violation < 0.5 * self.nuisance { 0.0 } else { violation } }
    }

    /// Starts from these routes, and inserts the customers that they lack.
    pub fn load(&mut self, design: &U::Design, tours: &[Tour]) {
        self.upper.reset(design);
        self.moves.adopt(self.plan.level, self.upper.open());
        self.plan.load(tours, &mut self.upper);
        self.moves.removed.extend(
            (0..self.plan.level.customers).filter(|&customer| self.plan.route_of[customer] == super::plan::UNROUTED),
        );
        self.moves.recreate(&mut self.plan, &mut self.upper, self.weight.value, self.rng);
        self.plan.commit();
    }

    /// The best that it passed: feasible if any was, and else the least infeasible.
    pub fn anneal(&mut self, cooling: &Cooling) -> Snapshot<U::Design> {
        let mut best = Snapshot { design: self.upper.design().clone(), tours: Vec::new(), price: self.price() };
        self.plan.store(&mut best.tours);
        let (started, mut current) = (self.tracker.progress(), best.price);
        let (unit, [hot, cold]) = (self.temperature_unit(&best), cooling.temperatures);
        for batch in 0.. {
            let by_iterations = (batch * BATCH) as f64 / cooling.iterations as f64;
            let by_budget = (self.tracker.progress() - started) / (cooling.until - started).max(LEAST_SPAN);
            let share = by_iterations.max(by_budget);
            if share >= 1.0 || self.tracker.should_stop() {
                break;
            }
            if batch % UPKEEP == 0 {
                self.offer(&best);
                if share > SETTLING {
                    self.upper.improve(self.weight.value, self.rng);
                    current = self.price();
                }
            }
            let temperature = unit * hot * (cold / hot).powf(share);
            for _ in 0..BATCH {
                self.step(&mut current, temperature, &mut best);
            }
            self.weight.observe(current.violation == 0.0);
        }
        self.offer(&best);
        best
    }

    /// The cost of moving one customer: an arc, and a little of what it costs above the routes.
    fn temperature_unit(&self, start: &Snapshot<U::Design>) -> f64 {
        let arcs: f64 = self.plan.routes.iter().flat_map(|route| &route.arcs).sum();
        let mean_arc = arcs / (self.plan.level.customers + start.tours.len()) as f64;
        mean_arc + UPPER_LOAD * self.nuisance * self.upper.typical_weight() + LEAST_UNIT * start.price.cost
    }

    /// Ruins, recreates, and keeps the result by the Metropolis rule.
    fn step(&mut self, current: &mut Price, temperature: f64, best: &mut Snapshot<U::Design>) {
        let Self { upper, plan, rng, moves, .. } = self;
        let seed = rng.random_range(0..plan.level.customers);
        let is_rehomed = rng.random_bool(self.rehoming) && (upper.open().len() > 1 || plan.level.has_pickups);
        if is_rehomed {
            moves.rehome(plan, upper, seed, rng);
        }
        if !is_rehomed || rng.random_bool(RUIN_AFTER_REHOMING) {
            moves.ruin(plan, upper, seed, rng);
        }
        self.tracker.count_evaluations(1 + moves.removed.len() as u64);
        self.tracker.end_iteration();
        moves.recreate(plan, upper, self.weight.value, rng);

        let price = self.price();
        if (price.violation, price.cost + NOISE * price.cost) < (best.price.violation, best.price.cost) {
            best.price = price;
            best.design.clone_from(self.upper.design());
            self.plan.store(&mut best.tours);
        }
        if (price - *current).at(self.weight.value) <= -temperature * (1.0 - self.rng.random::<f64>()).ln() {
            *current = price;
            self.plan.commit();
        } else {
            self.plan.undo(&mut self.upper);
        }
    }

    fn offer(&mut self, snapshot: &Snapshot<U::Design>) {
        let is_promising = snapshot.price.violation == 0.0 && self.tracker.is_improvement(snapshot.price.cost);
        if let Some((objective, solution)) =
            is_promising.then(|| self.upper.export(&snapshot.design, &snapshot.tours)).flatten()
        {
            self.tracker.offer(objective, || solution);
        }
    }
}
