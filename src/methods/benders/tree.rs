//! Branch and Benders cut: best bound first, with dives.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::branching::{PseudoCosts, Side, any_split};
use super::master::{Bounds, Master};
use super::oracle::Oracle;
use super::root::{self, fixings};
use super::{Decomposition, Halt};
use crate::methods::linear::Program;

/// A dive reuses the LP's basis, but is not worth following further than this share of the gap above the best bound.
const DIVE_REACH: f64 = 0.5;
/// A node that defeats HiGHS is split, since its halves rarely do. Beyond this many, the numbers are at fault.
const MOST_RESCUES: usize = 100;

/// The bounds that a node adds to its parent's.
struct Restrictions {
    bounds: Vec<Bounds>,
    parent: Option<Rc<Restrictions>>,
}

struct Node {
    bound: f64,
    inherited: Option<Rc<Restrictions>>,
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

pub fn search<D: Decomposition>(program: Program, oracle: &mut Oracle<'_, D>) -> Result<(), Halt> {
    let mut master = Master::new(program, &oracle.is_eliminated, oracle.precision);
    let Some(root) = root::solve(&mut master, oracle)? else { return Ok(()) };
    let mut costs = PseudoCosts::default();
    let mut open = BinaryHeap::new();
    let mut dive = Some(Node { bound: root.value, inherited: None, branch: None });
    // The least bound of the nodes that were dropped for being within the gap, or for defeating HiGHS.
    let mut dropped = f64::INFINITY;
    let (mut nodes, mut troubles, mut eliminated_for) = (0.0, 0, oracle.best());
    while let Some(node) = dive.take().or_else(|| open.pop()) {
        let least = open.peek().map_or(node.bound, |next: &Node| next.bound.min(node.bound));
        oracle.tracker.raise_bound(least.min(dropped));
        if oracle.best() < eliminated_for {
            eliminated_for = oracle.best();
            root.eliminate(&mut master, oracle);
        }
        let solved = if oracle.closes(node.bound) { Ok(node.bound) } else { solve_node(&node, &mut master, oracle) };
        if let Err(Halt::Trouble(_)) = solved {
            troubles += 1;
            match any_split(&master).filter(|_| troubles <= MOST_RESCUES) {
                Some(split) => open.extend(children(node, Vec::new(), split, &master)),
                None => dropped = dropped.min(node.bound),
            }
            continue;
        }
        let value = solved?;
        nodes += 1.0;
        oracle.tracker.report("tree_nodes", nodes);
        if let Some((side, _)) = node.branch.filter(|_| !oracle.closes(node.bound)) {
            costs.record(side, value.min(oracle.best()) - node.bound);
        }
        if value.is_infinite() || oracle.closes(value) {
            dropped = dropped.min(value);
            continue;
        }

        oracle.improve(&master.point);
        let Some([down, up]) = branch(node, value, &mut costs, &mut master, oracle)? else {
            dropped = dropped.min(value);
            continue;
        };
        open.push(down);
        if value - least <= DIVE_REACH * (oracle.best() - least) { dive = Some(up) } else { open.push(up) }
    }
    oracle.tracker.raise_bound(dropped);
    if dropped.is_infinite() || oracle.closes(dropped) { Ok(()) } else { Err(Halt::UNSETTLED) }
}

/// The children of a node just solved to `value`, which inherit what its reduced costs fix.
fn branch<D: Decomposition>(
    node: Node,
    value: f64,
    costs: &mut PseudoCosts,
    master: &mut Master,
    oracle: &Oracle<'_, D>,
) -> Result<Option<[Node; 2]>, Halt> {
    let mut fixed = Vec::new();
    if oracle.options.elimination {
        let is_new = |&(variable, ..): &Bounds| master.bounds(variable).0 < master.bounds(variable).1;
        fixed.extend(fixings(&master.pressures(), oracle.cutoff() - value).filter(is_new));
    }
    let split = costs.choose(master, value, oracle.cutoff(), oracle.tracker.clock())?;
    Ok(split.map(|split| children(Node { bound: value, ..node }, fixed, split, master)))
}

fn children(node: Node, mut bounds: Vec<Bounds>, (variable, at): (usize, f64), master: &Master) -> [Node; 2] {
    bounds.extend(node.branch.map(|(_, bounds)| bounds));
    let inherited = Some(Rc::new(Restrictions { bounds, parent: node.inherited }));
    let child = |side: Side| Node {
        bound: node.bound,
        inherited: inherited.clone(),
        branch: Some((side, side.bounds(master))),
    };
    Side::both(variable, at).map(child)
}

/// The node's bound after its cuts; infinite if it holds nothing better than the best solution.
fn solve_node<D: Decomposition>(node: &Node, master: &mut Master, oracle: &mut Oracle<'_, D>) -> Result<f64, Halt> {
    if !master.restrict(node.restrictions()) {
        return Ok(f64::INFINITY);
    }
    let mut rounds = 0;
    loop {
        oracle.may_go_on()?;
        let Some(value) = master.solve(oracle.cutoff(), oracle.tracker.clock())? else { return Ok(f64::INFINITY) };
        let is_integral = oracle.is_integral(&master.point);
        if is_integral || rounds == 0 {
            oracle.try_solution(&master.point);
        }
        if oracle.closes(value) || (!is_integral && rounds >= oracle.effort.node_rounds) {
            return Ok(value);
        }
        let inward = if is_integral || !oracle.options.pareto_cuts { 0.0 } else { oracle.effort.inward[1] };
        let mut cuts = oracle.cuts(&master.point, value, inward)?;
        if inward > 0.0 {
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
