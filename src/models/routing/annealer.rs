//! Anneals the routes under one design: alone, with each thread on the routes of one region, or once on each thread.

use hublab_methods::{Rng, Tracker, seeded, sorted_by};
use rand::RngExt;

use super::multipliers::Multipliers;
use super::plan::Plan;
use super::walker::{BATCH, BatchSettings, Snapshot, Walker};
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
    pub walker: Walker<'a, U>,
    pub rng: &'a mut Rng,
    pub tracker: &'a mut Tracker<U::Solution>,
    /// The steps of its annealings, and the run's progress during them.
    pace: [f64; 2],
    /// One for each thread, if there are several.
    regions: Vec<(Walker<'a, U>, Rng)>,
}

/// Whether customers with these `loads`, in vehicles of this `capacity`, give each of the `threads` a region.
pub fn is_divisible(loads: impl ExactSizeIterator<Item = Load>, capacity: f64, threads: usize) -> bool {
    loads.len() >= REGION_CUSTOMERS * threads && peak_load(loads) >= REGION_ROUTES * threads as f64 * capacity
}

impl<'a, U: Upper> Annealer<'a, U> {
    pub fn new(
        level: &'a Level,
        upper: U,
        options: &Options,
        rng: &'a mut Rng,
        tracker: &'a mut Tracker<U::Solution>,
    ) -> Self {
        let threads = Some(tracker.team().size).filter(|&threads| threads > 1).unwrap_or(0);
        let regions = (0..threads).map(|_| (Walker::new(level, upper.clone(), options), seeded(rng.random())));
        Self { regions: regions.collect(), walker: Walker::new(level, upper, options), rng, tracker, pace: [0.0; 2] }
    }

    /// At the pace so far.
    pub fn steps_until(&self, until: f64) -> f64 {
        (until - self.tracker.progress()) * self.pace[0] / self.pace[1].max(LEAST_SPAN)
    }

    pub fn load(&mut self, design: &U::Design, tours: &[Tour]) {
        let Walker { upper, plan, weight, multipliers, .. } = &mut self.walker;
        upper.reset(design);
        *multipliers = Multipliers::guess(plan.level, upper, weight.typical);
        self.walker.load(design, tours, self.rng);
    }

    /// The best that it passed: feasible if any was, and else the least infeasible.
    pub fn anneal(&mut self, cooling: &Cooling) -> Snapshot<U::Design> {
        self.cool(cooling, false)
    }

    /// Divides the `cooling` into at least `count` annealings, which the threads share. Each starts from the best of
    /// `start` and its thread's earlier results, but ends elsewhere.
    pub fn stray(
        &mut self,
        start: &Snapshot<U::Design>,
        count: usize,
        cooling: &Cooling,
        options: &Options,
    ) -> Vec<Snapshot<U::Design>> {
        let (Walker { plan: Plan { level, .. }, upper, weight, .. }, threads) =
            (&self.walker, self.tracker.team().size);
        let turns = count.div_ceil(threads);
        let found = self.tracker.in_step(self.rng, |rng, tracker| {
            let (mut annealer, mut found) = (Annealer::new(level, upper.clone(), options, rng, tracker), Vec::new());
            annealer.walker.weight = *weight;
            for left in (1..=turns).rev() {
                let best = found.iter().fold(start, |best, own: &Snapshot<_>| if own.beats(best) { own } else { best });
                let now = annealer.tracker.progress();
                annealer.load(&best.design, &best.tours);
                let (iterations, until) =
                    (cooling.iterations / (turns * threads) as u64, now + (cooling.until - now) / left as f64);
                found.push(annealer.cool(&Cooling { iterations, until, ..*cooling }, true));
            }
            found
        });
        let found = found.concat();
        found.iter().for_each(|snapshot| self.offer(snapshot));
        found
    }

    /// One that `strays` forgets what it passed while it settled, the start included.
    fn cool(&mut self, cooling: &Cooling, mut strays: bool) -> Snapshot<U::Design> {
        let (mut best, started) = (self.walker.snapshot(), self.tracker.progress());
        let (unit, [hot, cold]) = (self.temperature_unit(&best), cooling.temperatures);
        let (mut batches, mut next_upkeep, mut faded_to) = (0, 0, FADING);
        loop {
            let by_iterations = (batches * BATCH) as f64 / cooling.iterations as f64;
            let by_budget = (self.tracker.progress() - started) / (cooling.until - started).max(LEAST_SPAN);
            let share = by_iterations.max(by_budget);
            if share >= 1.0 || self.tracker.should_stop() {
                break;
            }
            if share > SETTLING && std::mem::take(&mut strays) {
                best = self.walker.snapshot();
            }
            if batches >= next_upkeep {
                next_upkeep = batches + UPKEEP;
                self.offer(&best);
                if share > SETTLING {
                    self.walker.upper.improve(self.walker.weight.value, self.rng);
                }
            }
            if share > FADING {
                self.walker.multipliers.scale((1.0 - share) / (1.0 - std::mem::replace(&mut faded_to, share)));
            }
            let settings = BatchSettings {
                temperature: unit * hot * (cold / hot).powf(share),
                penalty_step: FIRST_PENALTY_STEP * (STEADY_BATCHES / STEADY_BATCHES.max(batches as f64)).sqrt(),
                adjusts_multipliers: share <= FADING,
            };
            // At the pace so far, this many batches are left for the regions.
            let left = (batches as f64 * (ALONE_FROM - share) / share.max(LEAST_SPAN)) as u64;
            let wanted = STEPS_IN_REGIONS * self.walker.plan.level.customers as u64 / BATCH;
            let (done, evaluations) = match wanted.min(left / 2).checked_div(self.regions.len() as u64) {
                Some(each @ 1..) => (each * self.regions.len() as u64, self.walk_regions(each, settings, &mut best)),
                _ => (1, self.walker.walk(settings, &mut best, self.rng)),
            };
            batches += done;
            self.tracker.count_evaluations(evaluations);
            self.tracker.count_iterations(done * BATCH);
        }
        self.pace = [self.pace[0] + (batches * BATCH) as f64, self.pace[1] + self.tracker.progress() - started];
        self.offer(&best);
        best
    }

    /// Each thread walks `batches` in its own region. Returns the evaluations.
    fn walk_regions(&mut self, batches: u64, settings: BatchSettings, best: &mut Snapshot<U::Design>) -> u64 {
        let Snapshot { design, tours, .. } = self.walker.snapshot();
        let (parts, weight) = (divide(self.walker.plan.level, tours, self.regions.len(), self.rng), self.walker.weight);
        let multipliers = self.walker.multipliers.clone();
        let walked = self.tracker.team().each(self.regions.iter_mut().enumerate(), |(own, (walker, rng))| {
            walker.load_part(&design, &parts[own], parts[..own].iter().chain(&parts[own + 1..]).flatten());
            (walker.weight, walker.multipliers) = (weight, multipliers.clone());
            let mut best = walker.snapshot();
            let evaluations: u64 = (0..batches).map(|_| walker.walk(settings, &mut best, rng)).sum();
            ([best.tours, walker.snapshot().tours], evaluations)
        });
        let mean = |figure: &dyn Fn(&Walker<'a, U>) -> f64| {
            self.regions.iter().map(|region| figure(&region.0)).sum::<f64>() / self.regions.len() as f64
        };
        self.walker.weight.value = mean(&|walker| walker.weight.value.ln()).exp();
        self.walker.multipliers.rates =
            (0..multipliers.rates.len()).map(|at| mean(&|walker| walker.multipliers.rates[at])).collect();
        // The regions' best routes together, and then their last, from which the walk goes on.
        for kind in 0..2 {
            self.walker.load(
                &design,
                &Vec::from_iter(walked.iter().flat_map(|region| region.0[kind].iter().cloned())),
                self.rng,
            );
            self.walker.keep_if_best(self.walker.price(), best);
        }
        walked.iter().map(|region| region.1).sum()
    }

    /// The cost of moving one customer: an arc, and a little of what it costs above the routes.
    fn temperature_unit(&self, start: &Snapshot<U::Design>) -> f64 {
        let Walker { plan, upper, violation_unit, .. } = &self.walker;
        let arcs: f64 = plan.routes.iter().flat_map(|route| &route.arcs).sum();
        let mean_arc = arcs / (plan.level.customers + start.tours.len()) as f64;
        mean_arc + UPPER_LOAD * violation_unit * upper.typical_weight() + LEAST_UNIT * start.price.cost
    }

    fn offer(&mut self, snapshot: &Snapshot<U::Design>) {
        let is_promising = snapshot.price.violation == 0.0 && self.tracker.is_improvement(snapshot.price.cost);
        if let Some((objective, solution)) =
            is_promising.then(|| self.walker.upper.export(&snapshot.design, &snapshot.tours)).flatten()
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
