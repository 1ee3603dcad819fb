//! Enumeration at a node: the subproblem of logic-based Benders (Hooker and Ottosson 2003), for trees that linear cuts
//! do not close. A proof that it makes is credited to it, in `proved_by`.

use super::{LinearBound, Search};

/// What is left to decide in a node of the tree.
pub struct Remainder<'a> {
    /// A variable's lower and upper bound.
    pub bounds: &'a dyn Fn(usize) -> (f64, f64),
    /// From the node's LP.
    pub linear_bound: &'a dyn Fn() -> LinearBound,
    /// How many nodes the tree has solved. The more, the more work is worth spending to end one.
    pub solved: usize,
}

pub trait Enumeration<S> {
    /// Offers the best solution of a node in which few enough designs are left to try each. True if it did.
    fn at_node(&mut self, node: &Remainder<'_>, search: &mut Search<'_, S>) -> bool;

    /// The same for the whole problem, where even the root's LP is not worth its time. It raises the bound itself.
    fn before_root(&mut self, _search: &mut Search<'_, S>) {}

    /// A smaller tree is left to the cuts alone.
    fn least_nodes(&self) -> usize {
        16
    }
}
