//! Branch and Benders cut: best bound first, with dives.

mod restart;

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::Halt;
use super::branching::{PseudoCosts, Side, any_split};
use super::master::{Bounds, Master};
use super::oracle::Oracle;
use super::root::{Prices, fixings};
use crate::Tracker;

/// A dive reuses the LP's basis, but is not worth following further than this share of the gap above the best bound.
const DIVE_REACH: f64 = 0.5;
/// A design may wait for its turn if it lies this share above the least bound.
const WAITING_RISE: f64 = 1e-6;
/// A node that defeats HiGHS is split, since its halves rarely do. Beyond this many, the numbers are at fault.
const MOST_RESCUES: usize = 100;

/// The bounds that a node adds to its parent's.
struct Restrictions {
    bounds: Vec<Bounds>,
    parent: Option<Arc<Restrictions>>,
}

pub struct Node {
    bound: f64,
    inherited: Option<Arc<Restrictions>>,
    branch: Option<(Side, Bounds)>,
}

impl Node {
    fn restrictions(&self) -> impl Iterator<Item = Bounds> {
        let chain = std::iter::successors(self.inherited.as_deref(), |link| link.parent.as_deref());
        chain.flat_map(|link| link.bounds.iter().copied()).chain(self.branch.map(|(_, bounds)| bounds))
    }
}

/// The heap pops the least bound.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.bound == other.bound
    }
}

impl Eq for Node {}

/// What a tree has done.
#[derive(Clone, Copy, Default)]
pub struct Work {
    /// How many nodes it has solved, and how many of those by trying every design left.
    pub solved: usize,
    enumerated: usize,
    /// How many subtrees got an LP of their own.
    restarted: usize,
    /// How far each has raised the nodes' bounds, in all.
    pub rise_by_cuts: f64,
    pub rise_by_enumeration: f64,
}

/// The open nodes of a tree, or one thread's share of them.
pub struct Tree {
    pub open: BinaryHeap<Node>,
    dive: Option<Node>,
    pub costs: PseudoCosts,
    /// The least bound of the nodes that were dropped for being within the gap, or for defeating HiGHS.
    pub dropped: f64,
    pub work: Work,
    /// Solved before it got its share.
    pub earlier: usize,
    troubles: usize,
    /// The best objective when the root's prices last eliminated variables.
    eliminated_for: f64,
}

impl Tree {
    pub fn new(root: &Prices, best: f64) -> Self {
        Self {
            open: BinaryHeap::new(),
            dive: Some(Node { bound: root.value, inherited: None, branch: None }),
            costs: PseudoCosts::default(),
            dropped: f64::INFINITY,
            work: Work::default(),
            earlier: 0,
            troubles: 0,
            eliminated_for: best,
        }
    }

    /// One without nodes, for another thread.
    pub fn sibling(&self) -> Self {
        Self { open: BinaryHeap::new(), dive: None, costs: self.costs.clone(), work: Work::default(), ..*self }
    }

    pub fn end_dive(&mut self) {
        self.open.extend(self.dive.take());
    }

    /// Of the open nodes; infinite if there are none.
    pub fn least_bound(&self) -> f64 {
        self.dive.iter().chain(self.open.peek()).map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }

    pub fn is_done(&self) -> bool {
        self.dive.is_none() && self.open.is_empty()
    }

    /// Solves up to `count` nodes, while other threads have nodes from the bound `elsewhere` up.
    pub fn grow<S: Clone + Send>(
        &mut self,
        count: usize,
        elsewhere: f64,
        root: &Prices,
        master: &mut Master,
        oracle: &mut Oracle<'_, S>,
    ) -> Result<(), Halt> {
        let last = self.work.solved.saturating_add(count);
        while self.work.solved < last {
            let least = self.least_bound().min(elsewhere);
            let Some(node) = self.dive.take().or_else(|| self.open.pop()) else { break };
            oracle.tracker.raise_bound(least.min(self.dropped));
            oracle.hope = if least < oracle.hope { oracle.hope } else { f64::INFINITY };
            let bound = oracle.tracker.bound().map_or(node.bound, |overall| overall.max(node.bound));
            if bound == f64::INFINITY || oracle.closes(bound) {
                self.dropped = self.dropped.min(bound);
                continue;
            }
            if oracle.best() < self.eliminated_for {
                self.eliminated_for = oracle.best();
                root.eliminate(master, oracle);
            }
            match solve_node(&node, least, master, oracle) {
                Err(Halt::Trouble(_)) => self.rescue(node, master),
                solved => self.split(node, solved?, least, master, oracle)?,
            }
        }
        Ok(())
    }

    pub fn report<S: Clone>(&self, tracker: &mut Tracker<S>) {
        tracker.report("tree_nodes", (self.earlier + self.work.solved) as f64);
        for (name, count) in [("exhausted_nodes", self.work.enumerated), ("narrowed_nodes", self.work.restarted)] {
            if count > 0 {
                tracker.report(name, count as f64);
            }
        }
    }

    fn rescue(&mut self, node: Node, master: &Master) {
        self.troubles += 1;
        match any_split(master).filter(|_| self.troubles <= MOST_RESCUES) {
            Some(split) => self.open.extend(children(node, Vec::new(), split, master)),
            None => self.dropped = self.dropped.min(node.bound),
        }
    }

    /// Its open nodes and its counts.
    pub fn take_over(&mut self, other: &mut Self) {
        self.open.extend(other.open.drain());
        self.dropped = self.dropped.min(other.dropped);
        let (work, more) = (&mut self.work, std::mem::take(&mut other.work));
        work.solved += more.solved;
        work.enumerated += more.enumerated;
        work.restarted += more.restarted;
        work.rise_by_cuts += more.rise_by_cuts;
        work.rise_by_enumeration += more.rise_by_enumeration;
    }

    /// Drops or branches a node just solved to `value`, in a tree whose bound is `least`.
    fn split<S: Clone + Send>(
        &mut self,
        node: Node,
        value: f64,
        least: f64,
        master: &mut Master,
        oracle: &mut Oracle<'_, S>,
    ) -> Result<(), Halt> {
        // With no solution in hand, ending a node counts as much as its bound.
        let rise = |from: f64, to: f64| if to.is_finite() { (to - from).max(0.0) } else { from.abs() };
        self.work.solved += 1;
        self.work.rise_by_cuts += rise(node.bound, value.min(oracle.best()));
        self.report(oracle.tracker);
        if let Some((side, _)) = node.branch.filter(|_| !oracle.closes(node.bound)) {
            self.costs.record(side, value.min(oracle.best()) - node.bound);
        }
        let (is_open, overall) = (value.is_finite() && !oracle.closes(value), oracle.tracker.bound());
        if is_open && oracle.enumerate(master, self.earlier + self.work.solved) {
            // One that raises the overall bound has solved the whole problem, and owes the tree nothing.
            let is_whole = oracle.tracker.bound() > overall;
            self.work.enumerated += 1;
            self.work.rise_by_enumeration += if is_whole { f64::INFINITY } else { rise(value, oracle.best()) };
            self.report(oracle.tracker);
            return Ok(());
        }
        let node = if is_open { self.restart(node, value, least, master, oracle)? } else { Some(node) };
        let Some(node) = node else { return Ok(()) };
        let is_design = oracle.is_integral(&master.point) && oracle.staircase().is_none();
        if is_open && oracle.may_wait && (is_design || value > oracle.hope) {
            oracle.hope = oracle.hope.min(value);
            self.open.push(Node { bound: value, inherited: restricted(&node, Vec::new()), branch: None });
            return Ok(());
        }
        let halves = if value.is_infinite() || oracle.closes(value) {
            None
        } else {
            oracle.improve(&master.point);
            branch(node, value, &mut self.costs, master, oracle)?
        };
        let Some([down, up]) = halves else {
            self.dropped = self.dropped.min(value);
            return Ok(());
        };
        self.open.push(down);
        if value - least <= DIVE_REACH * (oracle.best() - least) {
            self.dive = Some(up)
        } else {
            self.open.push(up)
        }
        Ok(())
    }
}

/// The children of a node just solved to `value`, which inherit what its reduced costs fix.
fn branch<S: Clone + Send>(
    node: Node,
    value: f64,
    costs: &mut PseudoCosts,
    master: &mut Master,
    oracle: &mut Oracle<'_, S>,
) -> Result<Option<[Node; 2]>, Halt> {
    let mut fixed = Vec::new();
    if oracle.options.elimination {
        let is_new = |&(variable, ..): &Bounds| master.bounds(variable).0 < master.bounds(variable).1;
        fixed.extend(fixings(&master.pressures(), oracle.cutoff() - value).filter(is_new));
    }
    if oracle.is_integral(&master.point)
        && let Some(sides) = oracle.staircase().and_then(|staircase| staircase.split(&master.point))
    {
        let parent = restricted(&node, fixed);
        let child = |side: Bounds| Some(Arc::new(Restrictions { bounds: vec![side], parent: parent.clone() }));
        return Ok(Some(sides.map(|side| Node { bound: value, inherited: child(side), branch: None })));
    }
    let split = costs.choose(master, value, oracle.strategy.probe_pivots, oracle.cutoff(), oracle.tracker.clock())?;
    Ok(split.map(|split| children(Node { bound: value, ..node }, fixed, split, master)))
}

/// All of a node's restrictions, and these.
fn restricted(node: &Node, mut bounds: Vec<Bounds>) -> Option<Arc<Restrictions>> {
    bounds.extend(node.branch.map(|(_, bounds)| bounds));
    Some(Arc::new(Restrictions { bounds, parent: node.inherited.clone() }))
}

fn children(node: Node, bounds: Vec<Bounds>, (variable, at): (usize, f64), master: &Master) -> [Node; 2] {
    let inherited = restricted(&node, bounds);
    let child = |side: Side| Node {
        bound: node.bound,
        inherited: inherited.clone(),
        branch: Some((side, side.bounds(master))),
    };
    Side::both(variable, at).map(child)
}

/// The node's bound after its cuts; infinite if it holds nothing better than the best solution.
fn solve_node<S: Clone + Send>(
    node: &Node,
    least: f64,
    master: &mut Master,
    oracle: &mut Oracle<'_, S>,
) -> Result<f64, Halt> {
    if !master.restrict(node.restrictions()) || !oracle.raise_floors(master)? {
        return Ok(f64::INFINITY);
    }
    let mut rounds = 0;
    loop {
        oracle.count(master);
        oracle.may_go_on()?;
        let Some(value) = master.solve(oracle.cutoff(), oracle.tracker.clock())? else { return Ok(f64::INFINITY) };
        let is_integral = oracle.is_integral(&master.point);
        oracle.may_wait = value > least + WAITING_RISE * value.abs();
        if oracle.may_wait && value > oracle.hope {
            return Ok(value);
        }
        if is_integral || rounds == 0 {
            oracle.try_solution(&master.point);
        }
        let is_to_branch = |oracle: &mut Oracle<'_, S>| match oracle.staircase() {
            Some(staircase) => !is_integral || staircase.split(&master.point).is_some(),
            None => !is_integral && (rounds >= oracle.strategy.node_rounds || !oracle.is_worth_separating(value)),
        };
        if oracle.closes(value) || is_to_branch(oracle) {
            return Ok(value);
        }
        let in_out = if is_integral || !oracle.options.pareto_cuts { 0.0 } else { oracle.strategy.in_out[1] };
        let mut cuts = oracle.cuts(&master.point, value, in_out)?;
        if in_out > 0.0 {
            cuts = if cuts.is_empty() { oracle.cuts(&master.point, value, 0.0)? } else { cuts };
            oracle.move_core(&master.point);
        }
        if cuts.is_empty() && !is_integral {
            return Ok(value);
        }
        // Tolerances can leave a design that no cut removes and no solution matches. Its best has been tried.
        if cuts.is_empty() {
            let Some(exclusion) = oracle.exclusion(&master.variables, &master.point) else { return Ok(value) };
            cuts.push(exclusion);
        }
        master.add_cuts(cuts);
        rounds += 1;
    }
}
