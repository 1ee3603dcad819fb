//! Benders on any program: the blocks' cuts, and a rounding heuristic (Bonami, Salvagnin and Tramontani 2020).

use std::collections::HashMap;
use std::ops::Range;

use hublab_methods::benders::{Cut, Decomposition, Heuristic, Query, Strategy};
use hublab_methods::linear::{Program, Verdict};
use hublab_methods::{Rng, Tracker, seeded, sorted_by};

use super::block::{Affine, Answer, Block};
use super::completion::{Completion, Price, feasibility_row};
use super::decoder::Decoder;
use super::encoding::hash;
use super::form::Form;
use super::formulation::Whole;
use super::giant::{self, Giant};
use super::lns::Lns;
use super::{Mip, Solution, groups};

/// A fractional value above one of these, in turn, is rounded up.
const THRESHOLDS: [f64; 4] = [0.5, 0.2, 0.35, 0.05];
/// After its first tries, the heuristic prices one design for this many rounds of cuts.
const FREE_ROUNDINGS: usize = 8;
const ROUNDS_FOR_A_ROUNDING: usize = 4;
/// Rounds of cuts before a sub-MIP looks for a better solution, and the share of the integers that it may free.
const SEARCH_INTERVAL: usize = 200;
const MOST_FREED: f64 = 0.5;
/// A θ that is short by this much, in the master's unit, gets a cut.
const SURE_SHORTFALL: f64 = 1e-5;
/// The floor under the master's objective lies this share below the relaxation's value.
const FLOOR_MARGIN: f64 = 1e-4;

pub struct Blocks<'a> {
    completion: Completion<'a>,
    decoder: Decoder,
    /// The blocks of each θ. The θ follow the design's variables.
    groups: Vec<Range<usize>>,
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
    let terms = Vec::from_iter(form.program.variables.iter().zip(point).map(|(own, value)| own.cost * value));
    let size = form.cost_unit(0..terms.len()) + terms.iter().map(|term| term.abs()).sum::<f64>();
    Some(form.program.offset + terms.iter().sum::<f64>() - FLOOR_MARGIN * size)
}

pub fn build(model: &Mip) -> (Program, Blocks<'_>) {
    let is_master = &model.stages().is_master;
    let (completion, form) = (Completion::new(model, is_master), model.form());
    let (split, groups) = (&completion.split, groups::find(&completion.split.blocks));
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
    let giant = (groups.len() == split.blocks.len()).then(|| Giant::find(form, is_master, split)).flatten();
    for (giant, piece) in giant.iter().flat_map(|giant| giant.pieces.iter().map(move |piece| (giant, piece))) {
        let theta = master.recourse();
        master.variables[theta].lower = piece.least;
        master.variables[split.master.len() + giant.index].lower = 0.0;
    }
    master.floor = form.least_objective().is_infinite().then(|| floor(form)).flatten();
    let blocks = Blocks {
        decoder: Decoder::new(&completion),
        last_cuts: vec![None; split.blocks.len()],
        is_binary: form.is_binary(is_master),
        is_in_doubt: false,
        tried: HashMap::new(),
        integers: completion.variables.iter().any(|own| !own.is_integer()).then(|| Whole::new(model)),
        counts: [0; 3],
        giant,
        lns: None,
        next_search: if model.has_large_lps() { usize::MAX } else { SEARCH_INTERVAL },
        search_interval: SEARCH_INTERVAL,
        rng: seeded(1),
        groups,
        completion,
    };
    (master, blocks)
}

impl Blocks<'_> {
    /// No solution with this design costs less.
    fn least_cost(&self, design: &[f64]) -> f64 {
        let blocks = self.completion.split.blocks.iter().zip(&self.last_cuts);
        let least = blocks.map(|(block, cut)| {
            cut.as_ref().map_or(block.least, |cut| cut.at(&block.part.linked, design).max(block.least))
        });
        self.completion.own_cost(design) + least.sum::<f64>()
    }

    /// The design's best solution, if it has one below `cutoff`. `None` if that stays open.
    fn price(&mut self, design: &[f64], cutoff: f64) -> Option<Option<(f64, Solution)>> {
        match self.completion.price(design) {
            Price::Feasible(objective) if objective < cutoff => self.completion.decided_solution(design, cutoff),
            Price::Feasible(_) => Some(None),
            Price::Infeasible(_, rows) => {
                let is_shown = !rows.is_empty() || self.completion.own_violation(design) > 0.0;
                rows.into_iter().for_each(|row| self.decoder.learn(row));
                is_shown.then_some(None)
            }
        }
    }

    fn try_design(&mut self, design: &[f64], cutoff: f64) -> Option<(f64, Solution)> {
        let decided = self.price(design, cutoff);
        self.is_in_doubt = decided.is_none();
        self.tried.insert(hash(design), self.is_in_doubt);
        decided.flatten()
    }

    /// Whether the blocks' LPs cost so much more than the θ say that a cut is sure to follow.
    fn is_underpriced(&mut self, query: &Query<'_>) -> bool {
        let (design, thetas) = query.point.split_at(self.completion.variables.len());
        let assumed = self.completion.own_cost(design) + query.unit * thetas.iter().sum::<f64>();
        let margin = SURE_SHORTFALL * query.unit * thetas.len() as f64;
        matches!(self.completion.price(design), Price::Feasible(cost) if cost > assumed + margin)
    }

    /// The surest values are fixed first.
    fn round(&mut self, point: &[f64]) -> Vec<f64> {
        let (variables, threshold) = (&self.completion.variables, THRESHOLDS[self.counts[1] % THRESHOLDS.len()]);
        let integers = (0..point.len()).filter(|&own| variables[own].is_integer());
        let order = sorted_by(integers, |&own| if point[own] > 0.0 { -point[own] } else { 1.0 });
        let mut design = point.to_vec();
        order.iter().for_each(|&own| design[own] = (point[own] - threshold).ceil());
        self.decoder.decode(&mut design, &order, &mut self.rng);
        self.counts[1] += 1;
        design
    }
}

impl Decomposition<Solution> for Blocks<'_> {
    fn strategy(&self) -> Strategy {
        let usual = Strategy {
            node_rounds: 1,
            no_good_cuts: self.is_binary && !self.is_in_doubt,
            is_stabilised: self.integers.is_some() && self.giant.is_none(),
            most_rounds: self.completion.model.stages().most_rounds(),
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
        let thetas = self.groups.len() + self.giant.as_ref().map_or(0, |giant| giant.pieces.len());
        split.master.iter().map(inner).chain(std::iter::repeat_n(0.0, thetas)).collect()
    }

    fn separate(&mut self, query: &Query<'_>, cuts: &mut Vec<Cut>) {
        let (count, is_binary) = (self.completion.variables.len(), self.is_binary);
        self.counts[0] += 1;
        let ask = |block: &mut Block| {
            let answer = (!query.clock.is_up()).then(|| block.solve(query.point, query.clock))?;
            Some((answer, block.clipped_cut(query.core, is_binary)?))
        };
        // A giant block may not be asked at all.
        let blocks = if self.giant.is_none() { &mut self.completion.split.blocks[..] } else { &mut [] };
        let mut answers = query.team.share(blocks, ask).into_iter();
        for (theta, group) in (count..).zip(&self.groups) {
            let (blocks, last_cuts) =
                (&mut self.completion.split.blocks[group.clone()], &mut self.last_cuts[group.clone()]);
            let mut giant = self.giant.as_mut().filter(|giant| count + giant.index == theta);
            if giant.as_mut().is_some_and(|giant| giant.separate(&mut blocks[0], theta, is_binary, query, cuts)) {
                continue;
            }
            let (mut constant, mut terms) = (0.0, Vec::from_iter(giant.iter().flat_map(|giant| giant.others())));
            for (block, last_cut) in blocks.iter_mut().zip(last_cuts) {
                let Some((answer, cut)) = answers.next().unwrap_or_else(|| ask(block)) else {
                    // A fractional point can be branched on instead.
                    return cuts.extend(query.is_integral.then_some(Cut::Failure));
                };
                if let Answer::Cost(_) = answer {
                    *last_cut = Some(cut);
                } else {
                    let row = feasibility_row(&cut, &block.part.linked);
                    if query.is_integral {
                        self.decoder.learn(row.clone());
                    }
                    giant.iter_mut().for_each(|giant| giant.count_hard_cut());
                    cuts.push(Cut::Feasibility(row));
                }
                constant += last_cut.as_ref().map_or(block.least, |cut| cut.constant);
                terms.extend(last_cut.iter().flat_map(|cut| giant::terms(cut, block)));
            }
            if constant.is_finite() {
                cuts.push(Cut::Optimality { theta, constant, terms });
            }
        }
    }

    fn solution(&mut self, query: &Query<'_>) -> Option<(f64, Solution)> {
        let point = &query.point[..self.completion.variables.len()];
        (self.completion.clock, self.completion.team) = (query.clock, query.team.clone());
        let has_integer_recourse = self.completion.has_integer_recourse;
        if !query.is_integral {
            let is_due = self.counts[2] < FREE_ROUNDINGS + self.counts[0] / ROUNDS_FOR_A_ROUNDING;
            let design =
                (is_due && (!has_integer_recourse || query.cutoff.is_infinite())).then(|| self.round(point))?;
            (!self.tried.contains_key(&hash(&design)) && self.least_cost(&design) < query.cutoff).then_some(())?;
            self.counts[2] += 1;
            if has_integer_recourse {
                return self.completion.solution(&design);
            }
            return self.try_design(&design, query.cutoff);
        }
        self.is_in_doubt = self.tried.get(&hash(point)) == Some(&true);
        if self.tried.contains_key(&hash(point)) || self.least_cost(point) >= query.cutoff {
            return None;
        }
        // The blocks' LPs are far cheaper than their trees, so their cuts come first (Angulo, Ahmed and Dey 2016).
        if has_integer_recourse && self.is_underpriced(query) {
            self.is_in_doubt = true;
            return None;
        }
        self.try_design(point, query.cutoff).or_else(|| {
            let is_outside = self.is_in_doubt || self.completion.own_violation(point) > 0.0;
            self.integers.as_ref().filter(|_| is_outside)?.completed(&self.completion.spread(point))
        })
    }

    fn heuristic(&mut self) -> Option<&mut dyn Heuristic<Solution>> {
        Some(self)
    }
}

impl Heuristic<Solution> for Blocks<'_> {
    /// RINS around the master's point. It frees at most half of the integers, so it never solves the model whole.
    fn improve(&mut self, point: &[f64], tracker: &mut Tracker<Solution>) {
        if self.counts[0] < self.next_search || tracker.best_objective().is_infinite() {
            return;
        }
        let (model, before) = (self.completion.model, tracker.best_objective());
        let lns = self.lns.get_or_insert_with(|| Lns::new(model, MOST_FREED));
        lns.relaxation = Some(self.completion.spread(point));
        lns.step(&mut self.rng, tracker);
        self.search_interval =
            if tracker.best_objective() < before { SEARCH_INTERVAL / 4 } else { self.search_interval * 5 / 4 };
        self.next_search = self.counts[0] + self.search_interval;
    }
}
