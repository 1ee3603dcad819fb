//! Restart after reduced-cost fixing: a subtree gets an LP of its own, whose pivots and cuts are cheaper for the
//! columns that it lacks.

use super::{Node, Tree, restricted};
use crate::benders::Halt;
use crate::benders::master::Master;
use crate::benders::oracle::Oracle;
use crate::benders::root::Prices;

/// A node with no more than this share of an LP's columns gets an LP of its own, unless that one is small already.
const RESTART_SHARE: f64 = 0.7;
const LEAST_COLUMNS: usize = 100;
/// The nodes solved in that LP before the others get their turn again.
const RESTART_NODES: usize = 200;

impl Tree {
    /// Eliminates variables in a node just solved to `value`, and returns it if it is still to be branched here.
    pub(super) fn restart<S: Clone + Send>(
        &mut self,
        node: Node,
        value: f64,
        least: f64,
        master: &mut Master,
        oracle: &mut Oracle<'_, S>,
    ) -> Result<Option<Node>, Halt> {
        if !oracle.can_restart() || master.columns.len() < LEAST_COLUMNS {
            return Ok(Some(node));
        }
        let (prices, outer) = (Prices::of_node(master, value), oracle.is_eliminated.clone());
        let bounds = prices.eliminate_in_node(master, oracle);
        let loses_a_choice = bounds.iter().any(|own| master.bounds(own.0).0 > 0.0);
        let left = master.columns.iter().filter(|&&variable| !oracle.is_eliminated[variable]).count();
        let node = Node { bound: value, inherited: restricted(&node, bounds), branch: None };
        let outcome = if loses_a_choice {
            Ok(None)
        } else if left as f64 <= RESTART_SHARE * master.columns.len() as f64 {
            self.grow_restarted(node, least, &prices, master, oracle).map(|()| None)
        } else {
            Ok(Some(node))
        };
        oracle.is_eliminated = outer;
        outcome
    }

    /// Goes on below `node` in an LP without the columns that are eliminated there, and takes back the nodes left open.
    fn grow_restarted<S: Clone + Send>(
        &mut self,
        node: Node,
        least: f64,
        prices: &Prices,
        master: &mut Master,
        oracle: &mut Oracle<'_, S>,
    ) -> Result<(), Halt> {
        let earlier = self.earlier + self.work.solved;
        let mut inner = Self { dive: Some(node), earlier, eliminated_for: oracle.best(), ..self.sibling() };
        let outcome = inner.grow(RESTART_NODES, least, prices, &mut master.restarted(&oracle.is_eliminated), oracle);
        inner.end_dive();
        self.work.restarted += 1;
        self.take_over(&mut inner);
        self.costs = inner.costs;
        self.report(oracle.tracker);
        outcome
    }
}
