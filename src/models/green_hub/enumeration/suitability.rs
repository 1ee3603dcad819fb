//! Which modes suit each pair on each link, as bits.

use crate::tables::Tables;

/// The lowest bit is the cleanest mode.
pub type Modes = u8;

/// A larger table would not stay in the cache, and no search over that many nodes would end.
const MOST_CELLS: usize = 1 << 23;

pub struct Suitability {
    sites: usize,
    /// Nodes times sites.
    width: usize,
    cells: Vec<Modes>,
}

impl Suitability {
    pub fn fits(tables: &Tables<'_>) -> bool {
        !tables.is_plain
            && tables.model.modes.len() <= Modes::BITS as usize
            && tables.nodes * tables.model.sites.len() <= MOST_CELLS.isqrt()
    }

    pub fn new(tables: &Tables<'_>) -> Self {
        let sites = &tables.model.sites;
        let ends = || (0..tables.nodes).flat_map(|node| sites.iter().map(move |&hub| (node, hub)));
        let modes =
            |path| (0..tables.model.modes.len()).map(|mode| Modes::from(tables.suits(path, mode)) << mode).sum();
        let cells = ends().flat_map(|(i, k)| ends().map(move |(j, m)| (i, k, m, j))).map(modes).collect();
        Self { sites: sites.len(), width: tables.nodes * sites.len(), cells }
    }

    /// From one node at a site of this rank to another.
    #[inline]
    pub fn between(&self, from: (usize, usize), to: (usize, usize)) -> Modes {
        self.cells[(from.0 * self.sites + from.1) * self.width + to.0 * self.sites + to.1]
    }
}
