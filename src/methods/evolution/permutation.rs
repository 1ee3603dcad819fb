//! The papers' operators on a row of genes.

use rand::RngExt;

use crate::Rng;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Move {
    Swap,
    Reverse,
    /// Takes the gene at `from` out and puts it back at `to`, shifting those between.
    Insert,
}

impl Move {
    pub fn apply<T>(self, row: &mut [T], from: usize, to: usize) {
        let span = &mut row[from.min(to)..=from.max(to)];
        match self {
            Self::Swap => span.swap(0, span.len() - 1),
            Self::Reverse => span.reverse(),
            Self::Insert if from < to => span.rotate_left(1),
            Self::Insert => span.rotate_right(1),
        }
    }

    pub fn apply_at_random<T>(self, row: &mut [T], rng: &mut Rng) {
        if row.len() >= 2 {
            let from = rng.random_range(0..row.len());
            self.apply(row, from, (from + rng.random_range(1..row.len())) % row.len());
        }
    }
}

/// One-point crossover: `child` keeps its genes up to a random cut, which is returned, and takes the rest from `other`.
pub fn splice<T: Copy>(child: &mut [T], other: &[T], rng: &mut Rng) -> usize {
    let cut = if child.len() < 2 { child.len() } else { rng.random_range(1..child.len()) };
    child[cut..].copy_from_slice(&other[cut..]);
    cut
}

/// One-point crossover of permutations of `0..n`, repaired by taking the missing genes in the order of `other`.
pub fn splice_permutation(child: &mut [usize], other: &[usize], seen: &mut Vec<bool>, rng: &mut Rng) {
    let cut = splice(child, other, rng);
    seen.clear();
    seen.resize(child.len(), false);
    child[..cut].iter().for_each(|&gene| seen[gene] = true);
    child[cut..].iter_mut().zip(other.iter().filter(|&&gene| !seen[gene])).for_each(|(slot, &gene)| *slot = gene);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_three_moves_match_table_5_of_bashiri_and_yaghoubi() {
        let moved = |chosen: Move, from, to| {
            let mut row = [8, 2, 1, 11, 7, 5, 10, 3, 4, 6];
            chosen.apply(&mut row, from, to);
            row
        };
        assert_eq!(moved(Move::Swap, 1, 6), [8, 10, 1, 11, 7, 5, 2, 3, 4, 6]);
        assert_eq!(moved(Move::Reverse, 2, 7), [8, 2, 3, 10, 5, 7, 11, 1, 4, 6]);
        assert_eq!(moved(Move::Insert, 1, 6), [8, 1, 11, 7, 5, 10, 2, 3, 4, 6]);
    }
}
