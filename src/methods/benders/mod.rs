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
//! The θ are called estimates.

mod branching;
mod iterative;
mod master;
mod options;
mod oracle;
mod root;
mod rounds;
mod tree;

use super::linear::{Program, Row};
use super::{Clock, Precision, Team, Tracker, Trouble};
use master::Master;
use oracle::Oracle;

pub use options::{Accelerations, Options};
pub use oracle::Screen;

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
    /// `estimate ≥ constant + Σ coefficient · variable`, where a variable may be another estimate.
    Optimality {
        estimate: usize,
        constant: f64,
        terms: Vec<(usize, f64)>,
    },
    Feasibility(Row),
    /// A subproblem could not be solved, so the point stays unjudged.
    Failure,
}

/// A point of the master for the subproblems to answer.
pub struct Query<'a> {
    pub point: &'a [f64],
    /// Among cuts that are equally strong at `point`, those that are strongest here are Pareto-optimal
    /// (Magnanti and Wong 1981).
    pub core: Option<&'a [f64]>,
    /// It lies between the master's point and the core.
    pub is_inward: bool,
    /// Then the cuts must be tight: they price the design exactly, or exclude it.
    pub is_integral: bool,
    /// Eliminated variables are zero for good, and cuts need not hold where they are not.
    pub is_eliminated: &'a [bool],
    /// A design that is shown to cost at least this needs no exact price.
    pub cutoff: f64,
    /// What one of an estimate costs, in `point`.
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

/// Every solution costs at least `constant + Σ costs · variable`.
///
/// It prices in all cuts and all rows but the lazy ones, whose structure a model can exploit better than the LP.
pub struct LinearBound {
    pub constant: f64,
    pub costs: Vec<f64>,
}

/// What is left to decide in a node of the tree.
pub struct Remainder<'a> {
    /// A variable's lower and upper bound.
    pub bounds: &'a dyn Fn(usize) -> (f64, f64),
    /// From the node's LP.
    pub linear_bound: &'a dyn Fn() -> LinearBound,
    /// How many nodes the tree has solved. The more, the more work is worth spending to end one.
    pub solved: usize,
    /// The run needs no bound closer to the best solution than this share.
    pub gap: f64,
}

/// How long to go on cutting before branching.
#[derive(Clone, Copy)]
pub struct Effort {
    /// A round at the root that closes less of the remaining gap has stalled.
    pub stall: f64,
    /// Stalls in a row after which the LP's own point is separated, and after which branching pays better than cutting.
    pub stalls: [usize; 2],
    /// How far towards the core the root and the other nodes separate: further is steadier, but cuts less deeply.
    pub inward: [f64; 2],
    /// Rounds of cuts at the fractional points of one node below the root.
    pub node_rounds: usize,
    /// For each side of a variable that is probed before branching.
    pub probe_pivots: i32,
    /// A smaller tree is left to the cuts alone.
    pub least_nodes_to_exhaust: usize,
}

impl Effort {
    /// For many estimates, whose bound rises in a few rounds.
    pub const USUAL: Self = Self {
        stall: 0.02,
        stalls: [2, 3],
        inward: [0.5, 0.0],
        node_rounds: 2,
        probe_pivots: 60,
        least_nodes_to_exhaust: 16,
    };
}

pub trait Decomposition: Send {
    type Solution: Clone + Send;

    /// Anybody may have written the model, so HiGHS's tolerances must follow the master's numbers.
    const IS_ARBITRARY: bool = false;

    /// Whether a subtree may count what is zero within it as eliminated. Then nothing may be remembered of what was.
    fn can_narrow(&self) -> bool {
        false
    }

    fn effort(&self) -> Effort {
        Effort::USUAL
    }

    /// Before the master exists: variables that are zero in every solution within the cutoff.
    fn screen(&mut self, _screen: &mut Screen<'_, Self::Solution>) -> Vec<usize> {
        Vec::new()
    }

    /// About how many coefficients the master comes to hold, if that depends on what is eliminated.
    fn size(&self, _is_eliminated: &[bool]) -> f64 {
        0.0
    }

    /// Offers the best solution of a node in which few enough designs are left to try each. True if it did.
    ///
    /// It is the subproblem of logic-based Benders (Hooker and Ottosson 2003), for trees that linear cuts do not close.
    fn exhaust(&mut self, _node: &Remainder<'_>, _tracker: &mut Tracker<Self::Solution>) -> bool {
        false
    }

    /// A heuristic of its own, called after each node with the master's point there.
    fn improve(&mut self, _point: &[f64], _tracker: &mut Tracker<Self::Solution>) {}

    /// A feasible solution near a fractional point. It may take long, as it is asked for less often while it fails.
    fn rounding(&mut self, _query: &Query<'_>) -> Option<(f64, Self::Solution)> {
        None
    }

    /// Whether every variable of the design is binary, so that one row can exclude a design that has been tried.
    fn is_binary(&self) -> bool {
        true
    }

    /// Figures of its own, for `runs.csv`.
    fn figures(&self) -> Vec<(&'static str, f64)> {
        Vec::new()
    }

    /// A point well inside the master's region, leaning towards `start`.
    fn core(&self, start: Option<&Self::Solution>) -> Vec<f64>;

    /// Solves the subproblems.
    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>);

    /// A feasible solution with its objective. At an integral point it is the best with those binary variables, if
    /// there is any.
    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Self::Solution)>;

    /// Binary variables that are zero in every solution of at most `cutoff`.
    fn eliminate(&mut self, _bound: &LinearBound, _cutoff: f64, _query: &Query<'_>) -> Vec<usize> {
        Vec::new()
    }
}

/// `another` builds the same subproblems again, for a further thread.
pub fn run<D: Decomposition>(
    mut master: Program,
    decomposition: D,
    another: impl Fn() -> Option<D> + Sync,
    options: Accelerations,
    precision: Precision,
    tracker: &mut Tracker<D::Solution>,
) -> Result<(), Trouble> {
    tracker.report("variables", master.variables.len() as f64);
    decomposition.figures().into_iter().for_each(|(name, value)| tracker.report(name, value));
    let mut oracle = Oracle::new(decomposition, &master, options, precision, tracker);
    if oracle.screen(&mut master)? {
        oracle.report();
        return Ok(());
    }
    let outcome = if options.single_tree {
        rounds::search(master, &mut oracle, another)
    } else {
        iterative::solve(master, &mut oracle)
    };
    oracle.report();
    match outcome {
        Err(Halt::Trouble(trouble)) => Err(trouble),
        Ok(()) | Err(Halt::Stopped) => Ok(()),
    }
}

/// The bound of a program's LP, recomputed from its duals.
pub fn linear_bound(program: Program, precision: Precision, clock: Clock) -> Option<f64> {
    Master::new(program, &[], precision).solve(f64::INFINITY, clock).ok()?
}

/// Why a search ended without a proof.
#[derive(Debug, Clone, Copy)]
enum Halt {
    /// By the clock, or to start again on another scale.
    Stopped,
    Trouble(Trouble),
}

impl Halt {
    const UNSETTLED: Self = Self::Trouble(Trouble::Unsettled);
}
