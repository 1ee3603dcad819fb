//! Taguchi's standard orthogonal arrays, and the choice of one for a set of factors.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::arrange;
use super::linear_graph::LinearGraph;

/// In rising order of runs.
pub const NAMES: &[&str] =
    &["L4", "L8", "L9", "L12", "L16", "L16'", "L18", "L25", "L27", "L32", "L32'", "L36", "L50", "L54", "L64'", "L81"];

/// Rows of levels from 0.
type Array = Vec<Vec<usize>>;

const PLACKETT_BURMAN_12: &str = "00000000000 00000111111 00111000111 01011011001 01101101010 01110110100 \
                                  10110011010 10101110001 10011101100 11100001101 11010100011 11001010110";
// Difference schemes: in any two columns, each difference of levels occurs equally often.
const SCHEME_6: &str = "000000 001122 010212 022110 012021 021201";
const SCHEME_8: &str = "00000000 00112233 01230123 01322310 03031212 03123021 02201331 02313102";
const SCHEME_10: &str = "0000000000 0123401234 0241330241 0314242031 0432132104 \
                         0034321412 0102213443 0220144313 0343014122 0411423320";
const SCHEME_12: &str = "000000000000 000011112222 001201220112 002102121021 012021022101 012100212210 \
                         010222011012 011220100221 021012202011 021110021202 022212110100 020121201120";
const SCHEME_18: &str = "000000000000000000 000000121212121212 000000212121212121 001122000012122121 \
                         001122121221210000 001122212100001212 010212001200211221 010212122112002100 \
                         010212210021120012 022110002121121200 022110120000212112 022110211212000021 \
                         012021001221002112 012021122100120021 012021210012211200 021201002112210012 \
                         021201120021001221 021201211200122100";

/// Addition in the field of `order` elements.
fn add(order: usize, a: usize, b: usize) -> usize {
    if order == 4 { a ^ b } else { (a + b) % order }
}

fn multiply(order: usize, a: usize, b: usize) -> usize {
    if order == 4 { [[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]][a][b] } else { a * b % order }
}

/// Each row is a vector over the field, and each column a linear form whose last coefficient is one.
fn galois(order: usize, dimensions: u32) -> Array {
    let digit = |number: usize, place: u32| number / order.pow(place) % order;
    let forms: Vec<usize> = (0..dimensions).flat_map(|last| order.pow(last)..2 * order.pow(last)).collect();
    let level = |row: usize, form: usize| {
        (0..dimensions).fold(0, |sum, place| {
            add(order, sum, multiply(order, digit(form, place), digit(row, dimensions - 1 - place)))
        })
    };
    (0..order.pow(dimensions)).map(|row| forms.iter().map(|&form| level(row, form)).collect()).collect()
}

fn digits(rows: &str) -> Array {
    rows.split_whitespace().map(|row| row.bytes().map(|digit| usize::from(digit - b'0')).collect()).collect()
}

/// Repeats each row of `leading` beside its row of `scheme`, shifted by every level.
fn developed(leading: Array, scheme: &str, order: usize) -> Array {
    let shifted = |(first, rest): (Vec<usize>, Vec<usize>)| {
        (0..order)
            .map(move |shift| first.iter().copied().chain(rest.iter().map(|&level| add(order, level, shift))).collect())
    };
    leading.into_iter().zip(digits(scheme)).flat_map(shifted).collect()
}

pub fn standard(name: &str) -> Array {
    let two_by = |order: usize| (0..2 * order).map(|row| vec![row / order, row % order]).collect();
    match name {
        "L4" => galois(2, 2),
        "L8" => galois(2, 3),
        "L9" => galois(3, 2),
        "L12" => digits(PLACKETT_BURMAN_12),
        "L16" => galois(2, 4),
        "L16'" => galois(4, 2),
        "L18" => developed(two_by(3), SCHEME_6, 3),
        "L25" => galois(5, 2),
        "L27" => galois(3, 3),
        "L32" => galois(2, 5),
        "L32'" => developed(two_by(4), SCHEME_8, 4),
        "L36" => developed(standard("L12"), SCHEME_12, 3),
        "L50" => developed(two_by(5), SCHEME_10, 5),
        "L54" => developed(standard("L18"), SCHEME_18, 3),
        "L64'" => galois(4, 3),
        _ => galois(3, 4),
    }
}

/// The array, and for L18 also its form with the first two columns merged into one of six levels.
fn forms(name: &str) -> Vec<Array> {
    let merged = || developed((0..6).map(|level| vec![level]).collect(), SCHEME_6, 3);
    std::iter::once(standard(name)).chain((name == "L18").then(merged)).collect()
}

/// Factors in the columns of an array.
pub struct Layout {
    pub array: &'static str,
    /// Each factor's level in each run.
    pub rows: Array,
    /// The column of each factor, and then the columns of each interaction, from 0.
    pub columns: Vec<Vec<usize>>,
}

/// The smallest of `names` that fits exactly, or else the smallest that fits with dummy levels.
pub fn choose(levels: &[usize], interactions: &[[usize; 2]], names: &[&'static str]) -> Option<Layout> {
    let of_pairs = interactions.iter().map(|&[a, b]| (levels[a] - 1) * (levels[b] - 1));
    let freedom: usize = levels.iter().map(|count| count - 1).chain(of_pairs).sum();
    let lay_out = |name: &'static str, array: &Array, allows_dummies: bool| {
        let (own, between) = if interactions.is_empty() {
            (assign(array, levels, allows_dummies)?, Vec::new())
        } else {
            let graph = LinearGraph::new(array);
            let own = graph.place(levels, interactions, allows_dummies)?;
            let between = interactions.iter().map(|&[a, b]| graph.between(own[a], own[b])).collect();
            (own, between)
        };
        let run = |row: &Vec<usize>| own.iter().zip(levels).map(|(&column, count)| row[column] % count).collect();
        let columns = own.iter().map(|&column| vec![column]).chain(between).collect();
        Some(Layout { array: name, rows: array.iter().map(run).collect(), columns })
    };
    [false, true].into_iter().find_map(|allows_dummies| {
        let arrays = names.iter().flat_map(|&name| forms(name).into_iter().map(move |array| (name, array)));
        arrays.filter(|own| own.1.len() > freedom).find_map(|(name, array)| lay_out(name, &array, allows_dummies))
    })
}

/// Each factor's column, where none interact. Stored runs rest on this order.
fn assign(array: &Array, levels: &[usize], allows_dummies: bool) -> Option<Vec<usize>> {
    let size = |column: usize| array.iter().map(|row| row[column] + 1).max().unwrap_or(0);
    let mut factors: Vec<usize> = (0..levels.len()).collect();
    arrange(&mut factors, |&factor| Reverse(levels[factor]));
    let mut taken: Vec<usize> = Vec::new();
    for &factor in &factors {
        let fits = |column: &usize| {
            !taken.contains(column)
                && (size(*column) == levels[factor] || (allows_dummies && size(*column) > levels[factor]))
        };
        // Among the narrowest columns, the one that tells most runs apart, so that few factors never repeat a run.
        let distinct = |column: usize| {
            let run = |row: &Vec<usize>| Vec::from_iter(taken.iter().chain([&column]).map(|&own| row[own]));
            array.iter().map(run).collect::<HashSet<_>>().len()
        };
        let best = (0..array[0].len()).filter(fits).min_by_key(|&column| (size(column), Reverse(distinct(column))));
        taken.push(best?);
    }
    // Factors of one size take their columns in the array's own order.
    let mut columns = vec![0; levels.len()];
    for alike in factors.chunk_by(|&a, &b| levels[a] == levels[b]) {
        let mut own: Vec<usize> = taken.drain(..alike.len()).collect();
        own.sort_unstable();
        alike.iter().zip(own).for_each(|(&factor, column)| columns[factor] = column);
    }
    Some(columns)
}

#[cfg(test)]
mod tests {
    use itertools::{Itertools, iproduct};
    use rand::RngExt;

    use super::*;
    use crate::statistics::seeded;

    /// Each pair of levels occurs in proportion to how often each does.
    fn is_orthogonal(array: &Array) -> bool {
        let count = |holds: &dyn Fn(&Vec<usize>) -> bool| array.iter().filter(|row| holds(row)).count();
        let mut columns = (0..array[0].len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        columns.all(|(a, b)| {
            (0..36).map(|pair| (pair / 6, pair % 6)).all(|(x, y)| {
                count(&|row| row[a] == x && row[b] == y) * array.len()
                    == count(&|row| row[a] == x) * count(&|row| row[b] == y)
            })
        })
    }

    #[test]
    fn every_array_is_orthogonal_and_as_long_as_its_name() {
        for name in NAMES {
            for array in forms(name) {
                assert_eq!(array.len().to_string(), name.trim_matches(['L', '\'']));
                assert!(is_orthogonal(&array), "{name}");
            }
        }
        assert!(!is_orthogonal(&vec![vec![0, 0], vec![1, 1]]));
    }

    #[test]
    fn the_smallest_exact_fit_wins_and_dummy_levels_stay_orthogonal() {
        let cases: [(&[usize], &str); 9] = [
            (&[2; 3], "L4"),
            (&[2; 8], "L12"),
            (&[3; 4], "L9"),
            (&[3; 5], "L18"),
            (&[3, 2, 3], "L18"),
            (&[6, 3], "L18"),
            (&[3; 13], "L27"),
            (&[4, 3, 2], "L16'"),
            (&[5, 3, 4], "L25"),
        ];
        for (levels, expected) in cases {
            let Layout { array, rows, .. } = choose(levels, &[], NAMES).unwrap();
            assert_eq!(array, expected);
            assert!(is_orthogonal(&rows));
            assert!(
                (0..levels.len()).all(|factor| rows.iter().map(|row| row[factor] + 1).max() == Some(levels[factor]))
            );
        }
        assert!(choose(&[7], &[], NAMES).is_none() && choose(&[3; 5], &[], &["L9"]).is_none());
        assert_eq!(HashSet::<Vec<usize>>::from_iter(choose(&[3; 3], &[], &["L27"]).unwrap().rows).len(), 27);
    }

    fn all_pairs(count: usize) -> Vec<[usize; 2]> {
        (0..count).tuple_combinations().map(|(a, b)| [a, b]).collect()
    }

    #[test]
    fn interactions_get_the_columns_of_the_triangular_tables() {
        let columns = |levels: &[usize], pairs: &[[usize; 2]]| {
            let own = choose(levels, pairs, NAMES).unwrap();
            let numbers = own.columns.iter().map(|own| own.iter().map(|column| column + 1).join("+")).join(" ");
            format!("{}: {numbers}", own.array)
        };
        assert_eq!(columns(&[2; 4], &[[0, 1], [0, 2], [1, 2]]), "L8: 1 2 4 7 3 5 6");
        assert_eq!(columns(&[3; 2], &[[0, 1]]), "L9: 1 2 3+4");
        assert_eq!(columns(&[3; 3], &[[0, 1], [0, 2], [1, 2]]), "L27: 1 2 5 3+4 6+7 8+11");
        // The first two columns of L18 interact in none of the others.
        assert!(columns(&[2, 3, 3, 3, 3, 3, 3, 3], &[[0, 1]]).starts_with("L18: 1 2 "));
        // L8 has the degrees of freedom for two separate pairs, but no linear graph.
        assert!(columns(&[2; 4], &[[0, 1], [2, 3]]).starts_with("L16:"));
        assert!(columns(&[2; 5], &all_pairs(5)).starts_with("L16: 1 2 4 8 15 "));
        assert!(columns(&[2; 10], &Vec::from_iter((0..5).map(|pair| [2 * pair, 2 * pair + 1]))).starts_with("L16:"));
        assert!(choose(&[2; 7], &all_pairs(7), NAMES).is_none());
    }

    #[test]
    fn no_effect_is_confounded_with_a_declared_interaction() {
        let (mut rng, mut placed) = (seeded(1), 0);
        for _ in 0..60 {
            let widest = rng.random_range(2..=4);
            let levels = Vec::from_iter((0..rng.random_range(2..8)).map(|_| rng.random_range(2..=widest)));
            let pairs = Vec::from_iter(all_pairs(levels.len()).into_iter().filter(|_| rng.random_bool(0.25)));
            let Some(Layout { array, rows, .. }) = choose(&levels, &pairs, NAMES) else { continue };
            // Each effect's contrasts: its factors' centred indicators of a level, multiplied.
            let centred = |factor: usize, level: usize| {
                let share = rows.iter().filter(|row| row[factor] == level).count() as f64 / rows.len() as f64;
                Vec::from_iter(rows.iter().map(|row| f64::from(row[factor] == level) - share))
            };
            let times = |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(x, y)| x * y));
            let mut effects =
                Vec::from_iter((0..levels.len()).map(|own| (1..levels[own]).map(|at| centred(own, at)).collect_vec()));
            for &[a, b] in &pairs {
                effects.push(iproduct!(&effects[a], &effects[b]).map(|(a, b)| times(a, b)).collect());
            }
            for (a, b) in effects.iter().tuple_combinations().flat_map(|(a, b)| iproduct!(a, b)) {
                assert!(times(a, b).iter().sum::<f64>().abs() < 1e-9, "{levels:?} {pairs:?} in {array}");
            }
            placed += usize::from(!pairs.is_empty());
        }
        assert!(placed > 25, "{placed}");
    }
}
