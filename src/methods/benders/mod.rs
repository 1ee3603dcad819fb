//! Benders (1962) decomposition: a master over the design, and subproblems that answer with cuts.
//!
//! HiGHS has no lazy constraints, so the accelerated variant branches on the master's LP itself and adds cuts
//! throughout one tree. The classical variant solves the master to integrality after every round of cuts.
//!
//! ```text
//! minimise  c·x + Σ_s θ_s     over the master's own rows
//! θ_s ≥ constant + slopes·x   optimality cuts, from the duals of subproblem s
//! a·x ≤ b                     feasibility cuts, where a subproblem has no solution
//! ```
//!
//! The θ are the recourse variables. A model supplies the master and the cuts. A `heuristic`, a `reduction` test, an
//! `enumeration` and a `staircase` are optional parts.

mod branching;
mod enumeration;
mod heuristic;
mod iterative;
mod lp;
mod master;
mod options;
mod oracle;
mod outlook;
mod reduction;
mod root;
mod rounds;
mod stabilisation;
mod staircase;
mod tree;

use super::linear::{Program, Row, TooLarge};
use super::{Clock, Precision, Team, Tracker, Trouble};
use master::Master;
use oracle::Oracle;

pub use enumeration::{Enumeration, Remainder};
pub use heuristic::Heuristic;
pub use master::Bounds;
pub use options::{Accelerations, Options};
pub use oracle::Search;
pub use outlook::Allowance;
pub use reduction::{LinearBound, ReductionTest};
pub use staircase::Staircase;

/// The core point's share in a subproblem: enough to choose among tied duals, and too little to loosen a cut.
/// One solve then stands in for Magnanti and Wong's two, as in Sherali and Lunday (2013).
pub const CORE_SHARE: f64 = 1e-7;
/// A variable of the master below this is the LP's rounding, and counts as zero.
pub const LEAST_SHARE: f64 = 1e-6;
/// A linear cut that misses a design's true cost by a smaller part of it needs no integer cut.
pub const LEAST_SHORTFALL: f64 = 1e-9;

/// A row that every solution meets.
#[derive(Debug, Clone)]
pub enum Cut {
    /// `theta ≥ constant + Σ coefficient · variable`, where a variable may be another θ. It is in the model's own costs.
    Optimality {
        theta: usize,
        constant: f64,
        terms: Vec<(usize, f64)>,
    },
    Feasibility(Row),
    /// A subproblem could not be solved, so the point stays unjudged.
    Failure,
}

/// A point of the master for the subproblems to answer.
pub struct Query<'a> {
    /// A value for each of the master's variables.
    pub point: &'a [f64],
    /// Among cuts that are equally strong at `point`, those that are strongest here are Pareto-optimal
    /// (Magnanti and Wong 1981).
    pub core: Option<&'a [f64]>,
    /// It lies between the master's point and the core.
    pub is_in_out: bool,
    /// Then the cuts must be tight: they price the design exactly, or exclude it.
    pub is_integral: bool,
    /// Another node has a lower bound, so a dear solution may wait. The tree asks again when none has.
    pub may_wait: bool,
    /// The cutoff, or the least bound of the designs that wait. No dearer point is worth more work now.
    pub hope: f64,
    /// Eliminated variables are zero for good, and cuts need not hold where they are not.
    pub is_eliminated: &'a [bool],
    /// A design that is shown to cost at least this needs no exact price.
    pub cutoff: f64,
    /// What a unit of a θ costs, in `point`.
    pub unit: f64,
    /// Subproblems may return early once this is up.
    pub clock: Clock,
    pub team: &'a Team,
}

impl Query<'_> {
    /// A variable's value at the point and at the core.
    pub fn values(&self, variable: usize) -> [f64; 2] {
        [self.point[variable], self.core.map_or(0.0, |core| core[variable])]
    }

    /// A variable's value, nudged towards the core so that ties between duals break in the core's favour.
    pub fn nudged(&self, variable: usize) -> f64 {
        let [point, core] = self.values(variable);
        point.max(0.0) + CORE_SHARE * (core - point)
    }
}

/// How to cut, and when to branch instead.
#[derive(Clone, Copy)]
pub struct Strategy {
    /// A round at the root that closes less of the remaining gap has stalled.
    pub stall: f64,
    /// Stalls in a row after which the LP's own point is separated, and after which branching pays better than cutting.
    pub stalls: [usize; 2],
    /// How far towards the core the root and the other nodes separate: further is steadier, but cuts less deeply.
    pub in_out: [f64; 2],
    /// Rounds of cuts at the fractional points of one node below the root.
    pub node_rounds: usize,
    /// For each side of a variable that is probed before branching.
    pub probe_pivots: i32,
    /// Whether one row may exclude the design just tried: it is binary, and its best solution is known.
    pub no_good_cuts: bool,
    /// Whether the root starts with a moving centre, which continuous variables need. Each θ must get one cut a round.
    pub is_stabilised: bool,
    /// Without one, the model is never solved whole.
    pub allowance: Option<Allowance>,
    /// Whether threads share out each round's subproblems, since those take longer than the nodes of the tree.
    pub shares_rounds: bool,
}

impl Strategy {
    /// For many θ, whose bound rises in a few rounds.
    pub const USUAL: Self = Self {
        stall: 0.02,
        stalls: [2, 3],
        in_out: [0.5, 0.0],
        node_rounds: 2,
        probe_pivots: 60,
        no_good_cuts: true,
        is_stabilised: false,
        allowance: None,
        shares_rounds: false,
    };
}

/// The subproblems of a model whose solutions are `S`.
pub trait Decomposition<S>: Send {
    /// A point well inside the master's region, leaning towards `start`. It has a value for every variable, and zero
    /// will do for a θ.
    fn core(&self, start: Option<&S>) -> Vec<f64>;

    /// Solves the subproblems at the query's point, which may be fractional, and adds their cuts. The method drops
    /// those that are not violated.
    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>);

    /// A feasible solution with its objective. At an integral point it is the best with those binary variables, if
    /// there is any. At a fractional point, `None` will do.
    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, S)>;

    /// A master with integers that are not binary must turn `no_good_cuts` off here.
    fn strategy(&self) -> Strategy {
        Strategy::USUAL
    }

    /// `Some(self)`, if it also implements [`Heuristic`].
    fn heuristic(&mut self) -> Option<&mut dyn Heuristic<S>> {
        None
    }

    /// For the models that ship with hublab.
    fn reduction_test(&mut self) -> Option<&mut dyn ReductionTest<S>> {
        None
    }

    /// For the models that ship with hublab.
    fn enumeration(&mut self) -> Option<&mut dyn Enumeration<S>> {
        None
    }

    /// For the models that ship with hublab.
    fn staircase(&mut self) -> Option<&mut dyn Staircase> {
        None
    }
}

pub type Subproblems<'a, S> = Box<dyn Decomposition<S> + 'a>;
/// A master with its subproblems.
pub type Decomposed<'a, S> = Result<(Program, Subproblems<'a, S>), TooLarge>;

/// `another` builds the same subproblems again, for a further thread. False if the model should be solved whole.
pub fn run<'a, S: Clone + Send>(
    (mut master, subproblems): (Program, Subproblems<'a, S>),
    another: impl Fn() -> Option<Subproblems<'a, S>> + Sync,
    options: Accelerations,
    precision: Precision,
    tracker: &'a mut Tracker<S>,
) -> Result<bool, Trouble> {
    tracker.report("variables", master.variables.len() as f64);
    master.figures.iter().for_each(|&(name, value)| tracker.report(name, value));
    let mut oracle = Oracle::new(subproblems, &master, options, precision, tracker);
    if options.single_tree {
        oracle.round_core();
    }
    let outcome = if oracle.presolve(&mut master)? {
        Ok(())
    } else if options.single_tree {
        rounds::search(master, &mut oracle, another)
    } else {
        iterative::solve(master, &mut oracle)
    };
    oracle.report();
    match outcome {
        Err(Halt::Trouble(Trouble::Unsettled)) if oracle.staircase().is_some() => Ok(false),
        Err(Halt::Trouble(trouble)) => Err(trouble),
        Ok(()) => Ok(true),
        Err(Halt::Stopped) => Ok(!oracle.is_spent()),
    }
}

/// What `proved_by` says of a proof.
const BY_CUTS: &str = "cuts";
const BY_REDUCTION_TEST: &str = "reduction test";
const BY_ENUMERATION: &str = "enumeration";

/// The bound of a program's LP, recomputed from its duals.
pub fn linear_bound(program: Program, precision: Precision, clock: Clock) -> Option<f64> {
    Master::new(program, &[], precision).solve(f64::INFINITY, clock).ok()?
}

/// Why a search ended without a proof.
#[derive(Debug, Clone, Copy)]
enum Halt {
    /// By the clock, by the outlook, or to start again on another scale.
    Stopped,
    Trouble(Trouble),
}

impl Halt {
    const UNSETTLED: Self = Self::Trouble(Trouble::Unsettled);
}
