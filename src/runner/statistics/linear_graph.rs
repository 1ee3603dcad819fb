//! Columns for factors that interact, as Taguchi's linear graphs give them: no factor and no other interaction may
//! share a column with a declared interaction.

use std::cmp::Reverse;

use itertools::{Itertools, chain};

use super::arrange;

/// The placements tried in one array before it is taken to be too small.
const MOST_STEPS: usize = 20_000;
/// Stands for the degrees of freedom that no column has, such as those between the first two of L18.
const NO_COLUMN: u64 = 1 << 63;

/// A search for each factor's column. Sets of columns are bits.
pub struct LinearGraph<'a> {
    array: &'a [Vec<usize>],
    /// Each column's number of levels.
    sizes: Vec<usize>,
    /// The columns that are confounded with the interaction of each two: Taguchi's triangular table.
    triangle: Vec<Vec<u64>>,
}

struct Search<'a> {
    interactions: &'a [[usize; 2]],
    fits: &'a dyn Fn(usize, usize) -> bool,
    columns: Vec<Option<usize>>,
    steps: usize,
}

fn confounded(array: &[Vec<usize>], sizes: &[usize], [a, b]: [usize; 2]) -> u64 {
    let (mut columns, mut found) = (0, 0.0);
    for other in (0..sizes.len()).filter(|&other| a != b && other != a && other != b) {
        let mut counts = vec![0.0_f64; sizes[a] * sizes[b] * sizes[other]];
        array.iter().for_each(|row| counts[(row[a] * sizes[b] + row[b]) * sizes[other] + row[other]] += 1.0);
        // χ²/n of the column against the pair's cells: the degrees of freedom that they share.
        let squares: f64 = counts.iter().map(|count| count * count).sum();
        let shared = squares * counts.len() as f64 / array.len().pow(2) as f64 - 1.0;
        columns |= u64::from(shared > 1e-9) << other;
        found += shared;
    }
    if found + 1e-9 < ((sizes[a] - 1) * (sizes[b] - 1)) as f64 { columns | NO_COLUMN } else { columns }
}

impl<'a> LinearGraph<'a> {
    pub fn new(array: &'a [Vec<usize>]) -> Self {
        let size = |column: usize| array.iter().map(|row| row[column] + 1).max().unwrap_or(1);
        let sizes = (0..array[0].len()).map(size).collect_vec();
        let row = |a: usize| (0..sizes.len()).map(|b| confounded(array, &sizes, [a, b])).collect();
        Self { array, triangle: (0..sizes.len()).map(row).collect(), sizes }
    }

    /// The columns that hold the interaction of these two.
    pub fn between(&self, a: usize, b: usize) -> Vec<usize> {
        (0..self.sizes.len()).filter(|column| self.triangle[a][b] >> column & 1 == 1).collect()
    }

    /// Each factor's column.
    pub fn place(&self, levels: &[usize], interactions: &[[usize; 2]], allows_dummies: bool) -> Option<Vec<usize>> {
        let mut widest_first = (0..levels.len()).collect_vec();
        arrange(&mut widest_first, |&factor| Reverse(levels[factor]));
        let order = chain(interactions.concat(), widest_first).unique().collect_vec();
        let fits = |factor: usize, size: usize| size == levels[factor] || (allows_dummies && size > levels[factor]);
        let mut search = Search { interactions, fits: &fits, columns: vec![None; levels.len()], steps: 0 };
        self.extend(&mut search, &order, 0, &vec![0; self.array.len()])?;
        search.columns.into_iter().collect()
    }

    /// Places the factors `open`. Rows have one of `classes` for each combination of the levels placed so far.
    fn extend(&self, search: &mut Search<'_>, open: &[usize], taken: u64, classes: &[usize]) -> Option<()> {
        let Some((&factor, rest)) = open.split_first() else { return Some(()) };
        search.steps += 1;
        if search.steps > MOST_STEPS {
            return None;
        }
        let partners = search.interactions.iter().filter(|pair| pair.contains(&factor));
        let partners = partners.map(|&[a, b]| search.columns[a + b - factor]).collect_vec();
        let claim = |column: usize| {
            let needs = chain([1 << column], partners.iter().flatten().map(|&other| self.triangle[column][other]));
            needs.into_iter().try_fold(taken, |taken, own| (taken & own == 0).then_some(taken | own))
        };
        let placed = search.columns.iter().flatten().copied().collect_vec();
        let known = classes.iter().max().map_or(1, |last| last + 1);
        let fitting = (0..self.sizes.len()).filter(|&column| (search.fits)(factor, self.sizes[column]));
        let mut options =
            Vec::from_iter(fitting.filter_map(|column| Some((column, claim(column)?, self.refined(classes, column)))));
        // The narrowest column, then the one that tells most runs apart, then the one clearest of other interactions.
        arrange(&mut options, |(column, _, (count, _))| {
            let aliases = placed.iter().tuple_combinations().filter(|&(&a, &b)| self.triangle[a][b] >> column & 1 == 1);
            (self.sizes[*column], Reverse(*count), aliases.count())
        });
        // Columns that are independent of all those placed are as good as each other.
        let is_independent = |column: usize, count: usize| count == known * self.sizes[column];
        options.dedup_by_key(|own| if is_independent(own.0, own.2.0) { Ok(self.sizes[own.0]) } else { Err(own.0) });
        options.truncate(if partners.is_empty() { 1 } else { usize::MAX });
        let found = options.into_iter().find_map(|(column, taken, (_, classes))| {
            search.columns[factor] = Some(column);
            self.extend(search, rest, taken, &classes)
        });
        search.columns[factor] = found.and(search.columns[factor]);
        found
    }

    /// Splits the rows' `classes` by a further column, and counts them.
    fn refined(&self, classes: &[usize], column: usize) -> (usize, Vec<usize>) {
        let (mut numbers, mut count) = (vec![None; classes.len() * self.sizes[column]], 0);
        let split = self.array.iter().zip(classes).map(|(row, class)| {
            *numbers[class * self.sizes[column] + row[column]].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        });
        let split = split.collect();
        (count, split)
    }
}
