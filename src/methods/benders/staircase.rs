//! Blocks whose cost falls in steps as the master's continuous variables move, which no linear cut can follow.
//!
//! The tree branches on those variables, and bounds a node by the blocks' best over its whole box
//! (Ahmed, Tawarmalani and Sahinidis 2004).

use super::master::Bounds;
use crate::Clock;

pub trait Staircase {
    /// Each θ with the least that its blocks can cost within these bounds. `None` if one could not be solved.
    fn floors(&mut self, bounds: &dyn Fn(usize) -> (f64, f64), clock: Clock) -> Option<Vec<(usize, f64)>>;

    /// Two sides of a step, if the blocks' solutions behind the last floors do not all fit this point.
    fn split(&self, point: &[f64]) -> Option<[Bounds; 2]>;
}
