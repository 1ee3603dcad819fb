//! Which blocks share a θ. More θ make stronger cuts, and a slower master.

use std::ops::Range;

use crate::block::Block;

const MOST_THETAS: usize = 2000;
/// Blocks that need an LP have as many θ as the root of their terms over this. A round then takes the master about as
/// long as it takes them. The second is for a master with a tree, which is solved many times for each round.
const TERMS_FOR_A_THETA: [f64; 2] = [500.0, 2500.0];

/// Neighbours share one if they are scenarios over the same variables, whose cuts add up to one that is no denser.
pub fn find(blocks: &[Block], has_tree: bool) -> Vec<Range<usize>> {
    let is_lp = |block: &Block| block.part.sides.len() > 1;
    let lps = || blocks.iter().filter(|block| is_lp(block));
    let terms: usize =
        lps().map(|block| block.part.links.len() + block.part.terms.iter().map(Vec::len).sum::<usize>()).sum();
    let sharing = (lps().count() as f64 / (terms as f64 / TERMS_FOR_A_THETA[usize::from(has_tree)]).sqrt())
        .round()
        .max(1.0) as usize;
    let kinds = blocks.chunk_by(|one, other| is_lp(one) && is_lp(other) && one.part.linked == other.part.linked);
    let sizes = Vec::from_iter(kinds.flat_map(|kind| kind.chunks(sharing).map(<[Block]>::len)));
    let merged = sizes.chunks(sizes.len().div_ceil(MOST_THETAS).max(1)).map(|sizes| sizes.iter().sum::<usize>());
    merged.scan(0, |end, size| Some(std::mem::replace(end, *end + size)..*end)).collect()
}
