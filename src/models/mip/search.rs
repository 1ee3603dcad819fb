//! The primal method: quick constructions, Benders' roundings where the continuous part is large, then sub-MIPs and walks in turn.

use hublab_methods::benders::{self, Accelerations, Cut, Decomposition, Query, Strategy};
use hublab_methods::evolution::Encoding;
use hublab_methods::{Budget, PROOF_GAP, Precision, Rng, Tracker};

use super::decomposition::Blocks;
use super::encoding::Designs;
use super::lns::Lns;
use super::local_search::LocalSearch;
use super::{Mip, Solution, decomposition};

/// Designs that need no relaxation. They are also the exact methods' warm start.
pub const CONSTRUCTIONS: u64 = 3;
/// The terms that a walk may read in vain: some hundredths of a second.
const WALK: usize = 2_000_000;
/// Benders gives way after this many rounds without a better solution.
const PATIENCE: u64 = 300;

pub fn run(model: &Mip, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
    let mut designs = Designs::new(model, &model.stages().is_master);
    designs.completion.clock = tracker.clock();
    for wishes in first_wishes(model, &designs) {
        if tracker.should_stop() {
            return;
        }
        try_design(&mut designs, wishes, rng, tracker);
    }
    let integers = designs.completion.variables.len();
    if tracker.should_stop() || (integers == 0 && tracker.best_objective().is_finite()) {
        return;
    }
    if model.has_large_lps() && follow_benders(model, tracker) {
        return;
    }
    let mut walker = LocalSearch::new(model);
    walker.run(WALK, rng, tracker);
    if tracker.should_stop() {
        return;
    }
    let mut lns = Lns::new(model, 1.0);
    lns.relax(tracker.clock().share(0.5));
    for threshold in lns.relaxation.iter().flat_map(|_| [0.5, 0.01]) {
        let relaxed = lns
            .relaxation
            .iter()
            .flat_map(|point| designs.completion.split.master.iter().map(|&variable| point[variable]));
        let wishes = relaxed.map(|value| (value - threshold).ceil()).collect();
        try_design(&mut designs, wishes, rng, tracker);
    }
    drop(designs);
    if !tracker.should_stop() {
        lns.round(rng, tracker);
    }
    // The walk gets a turn less often while it fails, but a longer one while nothing has been found.
    let (mut pause, mut patience) = (0_u32, WALK);
    loop {
        let has_solution = tracker.best_objective().is_finite();
        patience = if has_solution { WALK } else { patience.saturating_mul(2) };
        pause = if walker.run(patience, rng, tracker) || !has_solution { 1 } else { pause.saturating_mul(2).max(2) };
        if (0..pause).any(|_| tracker.should_stop() || lns.step(rng, tracker)) {
            return;
        }
    }
}

/// Each variable at the bound that breaks fewer rows, at its cheaper bound, and at the one nearest zero.
fn first_wishes(model: &Mip, designs: &Designs<'_>) -> [Vec<f64>; CONSTRUCTIONS as usize] {
    let (form, master) = (model.form(), &designs.completion.split.master);
    // By variable: how many more rows a step up can break than a step down.
    let mut locks = vec![0.0; form.variables.len()];
    for row in form.rows() {
        let side = f64::from(row.upper.is_finite()) - f64::from(row.lower.is_finite());
        row.terms.iter().for_each(|&(variable, coefficient)| locks[variable] += side * coefficient.signum());
    }
    let at_bound = |place: usize, push: f64| {
        let (lower, upper) = designs.range(place);
        if push == 0.0 {
            0.0_f64.clamp(lower, upper)
        } else if push < 0.0 {
            upper
        } else {
            lower
        }
    };
    let wishes = |push: &dyn Fn(usize) -> f64| {
        master.iter().enumerate().map(|(place, &variable)| at_bound(place, push(variable))).collect()
    };
    [wishes(&|variable| locks[variable]), wishes(&|variable| form.variables[variable].cost), wishes(&|_| 0.0)]
}

fn try_design(designs: &mut Designs<'_>, mut design: Vec<f64>, rng: &mut Rng, tracker: &mut Tracker<Solution>) {
    designs.settle(&mut design, &[], rng);
    let fitness = designs.evaluate(&design);
    if fitness.penalty == 0.0 {
        tracker.offer(fitness.objective, || designs.decode(&design));
    }
    tracker.count_evaluations(1);
    tracker.end_iteration();
}

/// Runs Benders for its solutions alone. True if it has shown that none is better.
fn follow_benders(model: &Mip, tracker: &mut Tracker<Solution>) -> bool {
    let (master, blocks) = decomposition::build(model);
    let mut own = Tracker::with_clock(Budget::default(), tracker.clock());
    let typical = tracker.best_solution().map(|best| {
        own.offer(tracker.best_objective(), || best.clone());
        model.magnitude(0.0, &best)
    });
    let precision = Precision::new(typical.unwrap_or(0.0), PROOF_GAP);
    let all = Accelerations {
        single_tree: true,
        multi_cut: true,
        pareto_cuts: true,
        elimination: true,
        warm_start: true,
        fallback: false,
    };
    let follower = Follower { improved_at: tracker.iterations(), blocks, tracker };
    benders::run((master, Box::new(follower)), || None, all, precision, &mut own).is_ok() && own.is_within(PROOF_GAP)
}

/// Passes each solution on to the search, and counts each round against its budget.
struct Follower<'a> {
    blocks: Blocks<'a>,
    tracker: &'a mut Tracker<Solution>,
    improved_at: u64,
}

impl Decomposition<Solution> for Follower<'_> {
    fn strategy(&self) -> Strategy {
        self.blocks.strategy()
    }

    fn core(&self, start: Option<&Solution>) -> Vec<f64> {
        self.blocks.core(start)
    }

    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        if self.tracker.should_stop() || self.tracker.iterations() > self.improved_at + PATIENCE {
            return cuts.push(Cut::Failure);
        }
        self.blocks.separate(query, cuts);
        self.tracker.count_evaluations(1);
        self.tracker.end_iteration();
    }

    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let (objective, solution) = (!self.tracker.should_stop()).then(|| self.blocks.solution(query))??;
        if self.tracker.offer(objective, || solution.clone()) {
            self.improved_at = self.tracker.iterations();
        }
        Some((objective, solution))
    }
}
