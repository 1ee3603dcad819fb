//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) of the routes under one design, cooled geometrically.
//!
//! ```text
//! T = unit · first · (last / first)^(the share of the cooling that has passed)
//! ```
//!
//! Several threads either each take the routes of one region, or each run annealings of their own.

use hublab_methods::{Rng, Tracker, seeded, sorted_by};
use rand::RngExt;

use super::metropolis::{BATCH, Batch, Chain};
use super::state::{Snapshot, State};
use super::{Level, Load, Options, Tour, Upper, peak_load};

/// Batches between improvements of the design, and between offers of the best solution.
const UPKEEP: u64 = 16;
/// The share of a cooling in which the loads adapt to a new design. Improving it any sooner would just undo it.
const SETTLING: f64 = 0.3;
/// The penalty weight's change after each of the first batches. It then shrinks with the root of their number, since a
/// weight that swings across the border of feasibility reheats the routes.
const FIRST_PENALTY_STEP: f64 = 0.02;
const STEADY_BATCHES: f64 = 100.0;
/// From this share of a cooling on the multipliers fall to nothing, as they reward unused room that the objective does not.
const FADING: f64 = 0.8;
/// The load, in violation units, whose cost above the routes counts towards the unit of temperature.
const UPPER_LOAD: f64 = 4.0;
/// The least unit of temperature, as a share of the cost, for instances whose arcs are free.
const LEAST_UNIT: f64 = 1e-9;
/// Keeps a cooling that has no budget left from dividing by zero.
const LEAST_SPAN: f64 = 1e-9;

/// The least that a thread's region must hold, or its borders would hinder too many moves.
const REGION_CUSTOMERS: usize = 75;
const REGION_ROUTES: f64 = 4.0;
/// Steps for each customer between two divisions into regions: more wait less for each other, but mix the regions less.
const STEPS_IN_REGIONS: u64 = 8;
/// From this share of a cooling on, one thread has all routes, since two regions may claim the same room at a facility.
const ALONE_FROM: f64 = 0.98;
/// The chance that routes are divided by where their facilities are, and not their customers.
const BY_FACILITY: f64 = 0.5;

/// One cooling: it ends after `iterations`, or when the run's progress reaches `until`.
pub struct Cooling {
    /// The first and the last, in the unit of `Annealer::temperature_unit`.
    pub temperatures: [f64; 2],
    pub iterations: u64,
    pub until: f64,
}

pub struct Annealer<'a, U: Upper> {
    pub level: &'a Level,
    pub options: Options,
    pub chain: Chain<'a, U>,
    pub rng: &'a mut Rng,
    pub tracker: &'a mut Tracker<U::Solution>,
    /// The steps of its annealings, and the run's progress during them.
    pace: [f64; 2],
    /// One for each thread, if there are several.
    regions: Vec<(Chain<'a, U>, Rng)>,
}

/// Whether customers with these `loads`, in vehicles of this `capacity`, give each of the `threads` a region.
pub fn is_divisible(loads: impl ExactSizeIterator<Item = Load>, capacity: f64, threads: usize) -> bool {
    loads.len() >= REGION_CUSTOMERS * threads && peak_load(loads) >= REGION_ROUTES * threads as f64 * capacity
}

impl<'a, U: Upper> Annealer<'a, U> {
    pub fn new(
        level: &'a Level,
        upper: U,
        options: Options,
        rng: &'a mut Rng,
        tracker: &'a mut Tracker<U::Solution>,
    ) -> Self {
        let threads = Some(tracker.team().size).filter(|&threads| threads > 1).unwrap_or(0);
        let chain = || Chain::new(level, upper.clone(), &options);
        let regions = (0..threads).map(|_| (chain(), seeded(rng.random()))).collect();
        Self { level, options, chain: chain(), rng, tracker, pace: [0.0; 2], regions }
    }

    /// At the pace so far.
    pub fn steps_until(&self, until: f64) -> f64 {
        (until - self.tracker.progress()) * self.pace[0] / self.pace[1].max(LEAST_SPAN)
    }

    /// The run's progress has reached `until`, or the run must stop.
    pub fn is_past(&mut self, until: f64) -> bool {
        self.tracker.progress() >= until || self.tracker.should_stop()
    }

    /// Starts from these routes, and inserts the customers that they lack.
    pub fn load(&mut self, design: &U::Design, tours: &[Tour]) {
        self.chain.load(design, tours, []);
        self.chain.penalties.guess_multipliers(&self.chain.state);
        self.chain.complete(self.rng);
    }

    /// The best that it passed: feasible if any was, and else the least infeasible.
    pub fn anneal(&mut self, cooling: &Cooling) -> Snapshot<U::Design> {
        self.cool(cooling, false)
    }

    /// Divides `all` into at least `count` annealings, which the threads share. Each starts from the best of
    /// `start` and its thread's earlier results, but ends elsewhere.
    pub fn offspring(&mut self, start: &Snapshot<U::Design>, count: usize, all: &Cooling) -> Vec<Snapshot<U::Design>> {
        let (Chain { state, penalties, .. }, threads) = (&self.chain, self.tracker.team().size);
        let turns = count.div_ceil(threads);
        let iterations = all.iterations / (turns * threads) as u64;
        let found = self.tracker.in_step(self.rng, |rng, tracker| {
            let mut annealer = Annealer::new(self.level, state.upper.clone(), self.options, rng, tracker);
            annealer.chain.penalties.weight = penalties.weight;
            let mut found = Vec::new();
            for left in (1..=turns).rev() {
                let best = found.iter().fold(start, |best, own: &Snapshot<_>| if own.beats(best) { own } else { best });
                let now = annealer.tracker.progress();
                annealer.load(&best.design, &best.tours);
                let until = now + (all.until - now) / left as f64;
                found.push(annealer.cool(&Cooling { iterations, until, ..*all }, true));
            }
            found
        });
        let found = found.concat();
        found.iter().for_each(|snapshot| self.offer(snapshot));
        found
    }

    /// If it `forgets`, nothing counts that it passed while it settled, the start included.
    fn cool(&mut self, cooling: &Cooling, mut forgets: bool) -> Snapshot<U::Design> {
        let (mut best, started) = (self.chain.state.snapshot(), self.tracker.progress());
        let (unit, [hot, cold]) = (self.temperature_unit(&best), cooling.temperatures);
        let (mut batches, mut next_upkeep, mut faded_to) = (0, 0, FADING);
        loop {
            let by_iterations = (batches * BATCH) as f64 / cooling.iterations as f64;
            let by_budget = (self.tracker.progress() - started) / (cooling.until - started).max(LEAST_SPAN);
            let share = by_iterations.max(by_budget);
            if share >= 1.0 || self.tracker.should_stop() {
                break;
            }
            if share > SETTLING && std::mem::take(&mut forgets) {
                best = self.chain.state.snapshot();
            }
            if batches >= next_upkeep {
                next_upkeep = batches + UPKEEP;
                self.offer(&best);
                if share > SETTLING {
                    self.chain.state.upper.improve(self.chain.penalties.weight.value, self.rng);
                }
            }
            if share > FADING {
                let factor = (1.0 - share) / (1.0 - std::mem::replace(&mut faded_to, share));
                self.chain.penalties.multipliers.iter_mut().for_each(|multiplier| *multiplier *= factor);
            }
            let batch = Batch {
                temperature: unit * hot * (cold / hot).powf(share),
                penalty_step: FIRST_PENALTY_STEP * (STEADY_BATCHES / STEADY_BATCHES.max(batches as f64)).sqrt(),
                adjusts_multipliers: share <= FADING,
            };
            // At the pace so far, this many batches are left for the regions.
            let left = (batches as f64 * (ALONE_FROM - share) / share.max(LEAST_SPAN)) as u64;
            let wanted = STEPS_IN_REGIONS * self.level.customers as u64 / BATCH;
            let (done, evaluations) = match wanted.min(left / 2).checked_div(self.regions.len() as u64) {
                Some(each @ 1..) => (each * self.regions.len() as u64, self.run_regions(each, batch, &mut best)),
                _ => (1, self.chain.run(batch, &mut best, self.rng)),
            };
            batches += done;
            self.tracker.count_evaluations(evaluations);
            self.tracker.count_iterations(done * BATCH);
        }
        self.pace = [self.pace[0] + (batches * BATCH) as f64, self.pace[1] + self.tracker.progress() - started];
        self.offer(&best);
        best
    }

    /// Each thread runs `batches` in its own region. Returns the evaluations.
    fn run_regions(&mut self, batches: u64, batch: Batch, best: &mut Snapshot<U::Design>) -> u64 {
        let Snapshot { design, tours, .. } = self.chain.state.snapshot();
        let parts = divide(self.level, tours, self.regions.len(), self.rng);
        let penalties = &self.chain.penalties;
        let results = self.tracker.team().each(self.regions.iter_mut().enumerate(), |(own, (chain, rng))| {
            chain.load(&design, &parts[own], parts[..own].iter().chain(&parts[own + 1..]).flatten());
            chain.penalties.clone_from(penalties);
            let mut best = chain.state.snapshot();
            let evaluations: u64 = (0..batches).map(|_| chain.run(batch, &mut best, rng)).sum();
            ([best.tours, chain.state.snapshot().tours], evaluations)
        });
        self.chain.penalties.average(&Vec::from_iter(self.regions.iter().map(|region| &region.0.penalties)));
        // The regions' best routes together, and then their last, from which the chain goes on.
        for kind in 0..2 {
            self.chain.load(&design, &Vec::from_iter(results.iter().flat_map(|region| region.0[kind].clone())), []);
            self.chain.complete(self.rng);
            self.chain.state.keep_if_best(self.chain.state.price(), best);
        }
        results.iter().map(|region| region.1).sum()
    }

    /// The cost of moving one customer: an arc, and a little of what it costs above the routes.
    fn temperature_unit(&self, start: &Snapshot<U::Design>) -> f64 {
        let State { level, upper, routes, .. } = &self.chain.state;
        let arcs: f64 = routes.iter().flat_map(|route| &route.arcs).sum();
        let mean_arc = arcs / (level.customers + start.tours.len()) as f64;
        mean_arc + UPPER_LOAD * level.violation_unit * upper.typical_weight() + LEAST_UNIT * start.price.cost
    }

    fn offer(&mut self, Snapshot { design, tours, price }: &Snapshot<U::Design>) {
        if price.violation == 0.0
            && self.tracker.is_improvement(price.cost)
            && let Some((objective, solution)) = self.chain.state.upper.export(design, tours)
        {
            self.tracker.offer(objective, || solution);
        }
    }
}

/// Slices the routes across the line between two random customers, into `count` parts with about as many customers.
fn divide(level: &Level, tours: Vec<Tour>, count: usize, rng: &mut Rng) -> Vec<Vec<Tour>> {
    let [one, other] = [(); 2].map(|()| level.cost.row(rng.random_range(0..level.customers)));
    let along = |place: usize| one[place].powi(2) - other[place].powi(2);
    let mut tours = sorted_by(tours, |tour| along(tour.stops[tour.stops.len() / 2]));
    if rng.random_bool(BY_FACILITY) {
        tours = sorted_by(tours, |tour| along(level.place_of(tour.facility)));
    }
    let (mut parts, mut passed) = (vec![Vec::new(); count], 0);
    for tour in tours {
        let middle = passed + tour.stops.len() / 2;
        passed += tour.stops.len();
        parts[(middle * count / level.customers).min(count - 1)].push(tour);
    }
    parts
}
