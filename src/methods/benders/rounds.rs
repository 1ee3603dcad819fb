//! Solves the root and then the tree, which several threads grow in rounds.
//!
//! Each thread has its own master and subproblems. They meet after a count of nodes, so the result repeats.

use super::master::Master;
use super::oracle::Oracle;
use super::root::{self, Prices};
use super::tree::Tree;
use super::{BY_ENUMERATION, BY_REDUCTION_TEST, Halt, Subproblems};
use crate::linear::Program;
use crate::{Precision, Team, Tracker};

/// Smaller trees are not worth building the subproblems again for.
const NODES_ALONE: usize = 24;
/// Nor are those with fewer open nodes for each thread.
const LEAST_OPEN: usize = 4;
/// A round has this share of the nodes so far, up to so many for each thread. Longer rounds wait less for the slowest
/// thread, but learn later of each other's solutions.
const ROUND_SHARE: f64 = 0.25;
const LONGEST_ROUND: usize = 128;

/// `another` builds the subproblems again.
pub fn search<'a, S: Clone + Send>(
    program: Program,
    oracle: &mut Oracle<'_, S>,
    another: impl Fn() -> Option<Subproblems<'a, S>> + Sync,
) -> Result<(), Halt> {
    // No branching closes the last of the gap over continuous variables, so their cuts must be met closely.
    let is_careful = oracle.precision.is_careful || oracle.strategy.is_stabilised;
    let mut master = Master::new(program, &oracle.is_eliminated, Precision { is_careful, ..oracle.precision });
    let (tested, mut without_cuts) = (oracle.tracker.bound(), None);
    let root = root::solve(&mut master, oracle, &mut without_cuts)?;
    if tested.zip(without_cuts).is_some_and(|(tested, first)| tested - first > oracle.best() - tested) {
        oracle.tracker.credit_proof(BY_REDUCTION_TEST);
    }
    let Some(root) = root else { return Ok(()) };
    let team = if oracle.strategy.shares_rounds { Team::ALONE } else { oracle.tracker.team().clone() };
    let mut tree = Tree::new(&root, oracle.best());
    tree.grow(NODES_ALONE, f64::INFINITY, &root, &mut master, oracle)?;
    while team.size > 1 && !tree.is_done() && tree.open.len() < LEAST_OPEN * team.size {
        tree.grow(1, f64::INFINITY, &root, &mut master, oracle)?;
    }
    let copies: Option<Vec<_>> = if team.size > 1 && !tree.is_done() {
        team.each(0..team.size, |_| another()).into_iter().collect()
    } else {
        None
    };
    match copies {
        Some(copies) => grow_together(&mut tree, &root, &mut master, oracle, copies)?,
        None => tree.grow(usize::MAX, f64::INFINITY, &root, &mut master, oracle)?,
    }
    if tree.work.rise_by_enumeration > tree.work.rise_by_cuts {
        oracle.tracker.credit_proof(BY_ENUMERATION);
    }
    oracle.tracker.raise_bound(tree.dropped);
    if tree.dropped.is_infinite() || oracle.closes(tree.dropped) { Ok(()) } else { Err(Halt::UNSETTLED) }
}

fn grow_together<S: Clone + Send>(
    tree: &mut Tree,
    root: &Prices,
    master: &mut Master,
    oracle: &mut Oracle<'_, S>,
    copies: Vec<Subproblems<'_, S>>,
) -> Result<(), Halt> {
    let team = oracle.tracker.team().clone();
    let mut forks: Vec<Tracker<S>> = copies.iter().map(|_| oracle.tracker.fork()).collect();
    let member = |(copy, fork)| (tree.sibling(), master.duplicate(), oracle.sibling(copy, fork));
    let mut members = Vec::from_iter(copies.into_iter().zip(&mut forks).map(member));
    tree.end_dive();
    loop {
        let least = members.iter().map(|member| member.0.least_bound()).fold(tree.least_bound(), f64::min);
        if tree.is_done() && members.iter().all(|member| member.0.is_done()) {
            return Ok(());
        }
        oracle.tracker.raise_bound(least.min(tree.dropped));
        oracle.may_go_on()?;
        let count = ((ROUND_SHARE * tree.work.solved as f64) as usize / team.size).clamp(1, LONGEST_ROUND);
        for (turn, node) in std::iter::from_fn(|| tree.open.pop()).take(count * team.size).enumerate() {
            members[turn % team.size].0.open.push(node);
        }
        for (own, _, sibling) in &mut members {
            (own.costs, own.earlier, *sibling.tracker) = (tree.costs.clone(), tree.work.solved, oracle.tracker.fork());
        }
        let results = team.each(&mut members, |(own, master, oracle)| own.grow(count, least, root, master, oracle));
        let before = tree.costs.clone();
        for (own, _, sibling) in &mut members {
            oracle.join(sibling);
            tree.take_over(own);
            tree.costs.learn(&before, &own.costs);
        }
        tree.report(oracle.tracker);
        results.into_iter().collect::<Result<(), Halt>>()?;
    }
}
