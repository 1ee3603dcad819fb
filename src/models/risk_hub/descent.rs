//! What the two descents share.

use hublab_methods::{Tracker, sorted_by};

use super::Solution;
use super::paths::Paths;

/// By site: all sites, itself first and then the nearest.
pub struct Nearness(Vec<Vec<usize>>);

impl Nearness {
    pub fn new(paths: &Paths) -> Self {
        let legs = &paths.layers[0].legs;
        // The first leg counts too, since transfers may be free.
        let apart = |a: usize, b: usize| {
            if a == b { -1.0 } else { legs[1].cost[(a, b)] + legs[0].cost[(paths.site_nodes[a], b)] }
        };
        Self((0..paths.sites).map(|site| sorted_by(0..paths.sites, |&other| apart(site, other))).collect())
    }

    pub fn around(&self, site: usize) -> &[usize] {
        &self.0[site]
    }
}

pub trait Descent {
    /// Improves `open` around the `changed` sites, or everywhere. Offers what it finds, and returns its price.
    fn run(&mut self, open: &mut Vec<usize>, changed: Option<&[usize]>, tracker: &mut Tracker<Solution>) -> f64;
}
