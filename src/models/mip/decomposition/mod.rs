//! Benders on any program: its master, and how the method is to treat it.

mod designs;
mod giant;
mod groups;
mod rounds;
mod tenders;

use std::collections::HashMap;
use std::ops::Range;

use hublab_methods::benders::{Allowance, Cut, Decomposition, Heuristic, Query, Staircase, Strategy};
use hublab_methods::linear::{Program, Verdict};
use hublab_methods::{Rng, seeded};

use super::block::Affine;
use super::completion::Completion;
use super::decoder::Decoder;
use super::form::Form;
use super::formulation::Whole;
use super::lns::Lns;
use super::{Mip, Solution};
use giant::Giant;
use tenders::Tenders;
pub use tenders::make_staircases;

/// Rounds of cuts before a sub-MIP looks for a better solution: so many, or this share of the allowance.
const SEARCH_INTERVAL: usize = 200;
const SEARCH_SHARE: f64 = 0.125;
/// A round has so many batches, if there are as many blocks. With so many terms it takes longer than a node.
const BATCHES: usize = 8;
const MANY_TERMS: f64 = 5e4;
/// Cuts are first strengthened once so many designs had to be tried with whole integers.
const FIRST_STRENGTHENING: usize = 12;
/// The floor under the master's objective lies this share below the relaxation's value.
const FLOOR_MARGIN: f64 = 1e-4;

pub struct Blocks<'a> {
    completion: Completion<'a>,
    decoder: Decoder,
    /// The blocks of each θ. The θ follow the design's variables.
    groups: Vec<Range<usize>>,
    /// The batch with which the next round starts.
    turn: usize,
    tenders: Option<Tenders>,
    /// The master's variables of all kinds.
    width: usize,
    /// By block: its last optimality cut, which tells a hopeless design without an LP.
    last_cuts: Vec<Option<Affine>>,
    is_binary: bool,
    /// The last design's best solution stayed unknown, so it may not be excluded for having been tried.
    is_in_doubt: bool,
    /// By a design's hash: whether it is in doubt.
    tried: HashMap<u64, bool>,
    /// Mends a point that the master's tolerances leave outside the checker's, if it has continuous variables.
    integers: Option<Whole<'a>>,
    /// Rounds of cuts, calls of the heuristic, and the designs that it has priced.
    counts: [usize; 3],
    /// The count of tried designs at which cuts are next strengthened.
    next_strengthening: usize,
    /// The round from which a waiting design may get a quick solution.
    next_dive: usize,
    allowance: Allowance,
    giant: Option<Giant>,
    lns: Option<Lns<'a>>,
    next_search: usize,
    search_interval: usize,
    rng: Rng,
}

/// The value of the linear relaxation, a little lowered.
fn floor(form: &Form) -> Option<f64> {
    let point = match form.relaxation(f64::INFINITY) {
        // Where there is no solution, any floor is true.
        Err(Verdict::Infeasible) => Vec::new(),
        solved => solved.ok()?,
    };
    let terms = Vec::from_iter(form.variables.iter().zip(point).map(|(own, value)| own.cost * value));
    let size = form.cost_unit(0..terms.len()) + terms.iter().map(|term| term.abs()).sum::<f64>();
    Some(form.offset + terms.iter().sum::<f64>() - FLOOR_MARGIN * size)
}

pub fn build(model: &Mip) -> (Program, Blocks<'_>) {
    let is_master = &model.stages().is_master;
    let (completion, form) = (Completion::new(model, is_master), model.form());
    let split = &completion.split;
    let groups = groups::find(&split.blocks, completion.variables.iter().any(|own| own.is_integer()));
    let mut master =
        Program { rows: split.rows.clone(), offset: completion.constant, is_arbitrary: true, ..Program::default() };
    master.figures = vec![("blocks", split.found as f64), ("master_variables", completion.variables.len() as f64)];
    master.variables.extend(
        split.master.iter().zip(&completion.variables).map(|(&variable, own)| own.within(form.implied[variable])),
    );
    for group in &groups {
        let theta = master.recourse();
        master.variables[theta].lower = split.blocks[group.clone()].iter().map(|block| block.least).sum();
    }
    let is_binary = form.is_binary(is_master);
    let tenders = (completion.has_integer_recourse && !is_binary).then(|| Tenders::new(&split.blocks, &mut master));
    let giant = (groups.len() == split.blocks.len() && tenders.is_none())
        .then(|| Giant::find(form, is_master, split))
        .flatten();
    for (giant, piece) in giant.iter().flat_map(|giant| giant.pieces.iter().map(move |piece| (giant, piece))) {
        let theta = master.recourse();
        master.variables[theta].lower = piece.least;
        master.variables[split.master.len() + giant.index].lower = 0.0;
    }
    master.floor = form.least_objective().is_infinite().then(|| floor(form)).flatten();
    let terms = form.term_count as f64;
    let allowance =
        Allowance { rounds: model.stages().most_rounds(), patience: model.stages().patience(), terms: terms.max(1.0) };
    let search_interval = SEARCH_INTERVAL.max((SEARCH_SHARE * allowance.rounds) as usize);
    let blocks = Blocks {
        decoder: Decoder::new(&completion),
        last_cuts: vec![None; split.blocks.len()],
        is_binary,
        turn: 0,
        allowance,
        next_dive: 0,
        tenders,
        width: master.variables.len(),
        next_strengthening: FIRST_STRENGTHENING,
        is_in_doubt: false,
        tried: HashMap::new(),
        integers: completion.variables.iter().any(|own| !own.is_integer()).then(|| Whole::new(model)),
        counts: [0; 3],
        giant,
        lns: None,
        next_search: if model.has_large_lps() { usize::MAX } else { search_interval },
        search_interval,
        rng: seeded(1),
        groups,
        completion,
    };
    (master, blocks)
}

impl Decomposition<Solution> for Blocks<'_> {
    fn strategy(&self) -> Strategy {
        let usual = Strategy {
            node_rounds: 1,
            no_good_cuts: self.is_binary && !self.is_in_doubt,
            is_stabilised: self.integers.is_some() && self.giant.is_none(),
            allowance: Some(self.allowance),
            shares_rounds: self.allowance.terms >= MANY_TERMS && self.last_cuts.len() >= BATCHES,
            ..Strategy::USUAL
        };
        // One cut a round raises the bound slowly, and swings the master about.
        if self.giant.is_some() {
            Strategy { stall: 0.001, stalls: [8, 12], in_out: [0.8, 0.4], ..usual }
        } else {
            usual
        }
    }

    fn core(&self, start: Option<&Solution>) -> Vec<f64> {
        let (model, split) = (self.completion.model, &self.completion.split);
        let start = start.map(|start| model.point(start));
        let inner = |&variable: &usize| {
            let (lower, upper) = model.form().implied[variable];
            let near = start.as_ref().map_or(0.0_f64.max(lower).min(upper), |start| start[variable]);
            let (lower, upper) = (lower.max(near - 1.0), upper.min(near + 1.0));
            if start.is_some() && self.strategy().is_stabilised {
                near
            } else {
                0.5 * near + 0.5 * (0.25 * lower + 0.75 * upper)
            }
        };
        split.master.iter().map(inner).chain(std::iter::repeat(0.0)).take(self.width).collect()
    }

    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        self.cut(query, cuts);
    }

    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        self.solution_near(query)
    }

    fn heuristic(&mut self) -> Option<&mut dyn Heuristic<Solution>> {
        Some(self)
    }

    fn staircase(&mut self) -> Option<&mut dyn Staircase> {
        if self.tenders.is_some() { Some(self) } else { None }
    }
}
