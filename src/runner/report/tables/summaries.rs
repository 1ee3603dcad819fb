//! What a pivot table says of its own cells: the rows of means, and the best cells.

use itertools::Itertools;

use crate::experiment::Direction;
use crate::expression::{Datum, Expression};
use crate::report::grid::{Cell, Grid};
use crate::report::wording::{counted, examples};
use crate::statistics::{TIME_RESOLUTION, mean, merge_ties};

/// Counts the runs that failed or found nothing, wherever there are any.
pub const MISSING: &str = "no_solution";

/// Adds the means of `columns` for each value of the `keys`, and for all rows. Returns the rows behind each.
pub fn add_means(grid: &mut Grid, keys: &[String], columns: &[usize]) -> Vec<Vec<usize>> {
    let (body, mut groups) = (grid.rows.len(), Vec::<(Option<(usize, Datum)>, Vec<usize>)>::new());
    for key in keys.iter().filter_map(|name| grid.titles.iter().position(|title| title.name == *name)) {
        for (row, cells) in grid.rows.iter().enumerate() {
            let value = Some((key, cells[key].datum.clone()));
            match groups.iter_mut().find(|group| group.0 == value) {
                Some(group) => group.1.push(row),
                None => groups.push((value, vec![row])),
            }
        }
    }
    groups.push((None, (0..body).collect()));
    for (value, members) in &groups {
        let mut row = vec![Cell::default(); grid.titles.len()];
        for &at in columns {
            let cells = || members.iter().map(|&row| &grid.rows[row][at]);
            let numbers = Vec::from_iter(cells().filter_map(|cell| cell.datum.number()));
            let summary = if grid.titles[at].name == MISSING { numbers.iter().sum() } else { mean(&numbers) };
            let is_unproved = summary == 0.0 && cells().any(|cell| cell.is_unproved);
            row[at] = Cell { is_timed: cells().any(|cell| cell.is_timed), is_unproved, ..Cell::from(summary) };
        }
        // The word goes into the first key column that is free.
        match value.clone() {
            None => row[0] = "mean".into(),
            Some((_, value)) if grid.keys == 1 => row[0] = format!("mean of {value}").into(),
            Some((key, value)) => (row[key], row[usize::from(key == 0)]) = (value.into(), "mean".into()),
        }
        grid.rows.push(row);
    }
    grid.summaries = groups.len();
    let numbers = |at: usize| grid.rows[..body].iter().filter(|row| row[at].datum.number().is_some()).count();
    let partial = columns.iter().filter(|&&at| (1..body).contains(&numbers(at)) && grid.titles[at].name != MISSING);
    let partial = Vec::from_iter(partial.map(|&at| grid.titles[at].full()));
    let which = format!("{} ({})", counted(partial.len(), "column"), examples(&partial));
    grid.add_notes((!partial.is_empty()).then(|| format!("In {which}, the means leave out rows that have no number.")));
    groups.into_iter().map(|group| group.1).collect()
}

/// Compares the column groups' cells of `value`. `members` has the rows behind each row of means.
pub fn mark_best_in_rows(grid: &mut Grid, value: &Expression, direction: Direction, members: &[Vec<usize>]) {
    let places =
        grid.titles.iter().positions(|title| !title.group.is_empty() && title.name == value.name).collect_vec();
    // A value that only one group has, such as a bound, beats nothing.
    let is_alone = places.iter().filter(|&&at| grid.rows.iter().any(|row| !row[at].datum.is_empty())).count() < 2;
    if is_alone && places.iter().all(|&at| grid.rows.iter().all(|row| !row[at].is_lost)) {
        return;
    }
    for row in 0..grid.rows.len() {
        let behind = row.checked_sub(grid.body()).map_or(vec![row], |summary| members[summary].clone());
        mark_best(grid, value, direction, places.iter().map(|&at| (row, at, behind.clone())));
    }
}

/// Compares these rows' cells of `value`, in each of its columns.
pub fn mark_best_in_columns(grid: &mut Grid, value: &Expression, direction: Direction, rows: &[usize]) {
    let places = grid.titles.iter().positions(|title| title.name == value.name).collect_vec();
    for at in places.into_iter().filter(|_| rows.len() > 1) {
        mark_best(grid, value, direction, rows.iter().map(|&row| (row, at, vec![row])));
    }
}

/// A cell's row and column, and the rows behind it.
type Rival = (usize, usize, Vec<usize>);

/// One that lost a run, or leaves out more than another, is never best: it may lack the hardest.
fn mark_best(grid: &mut Grid, value: &Expression, direction: Direction, rivals: impl Iterator<Item = Rival>) {
    let number = |&(row, at, _): &Rival| grid.rows[row][at].datum.number();
    let left_out = |(_, at, behind): &Rival| -> usize {
        let cells = behind.iter().map(|&row| &grid.rows[row][*at]);
        cells.map(|cell| if cell.datum.number().is_some() { cell.left_out } else { 1 }).sum()
    };
    let mut rivals = rivals.filter(|rival| number(rival).is_some()).min_set_by_key(left_out);
    rivals.retain(|(_, at, behind)| behind.iter().all(|&row| !grid.rows[row][*at].is_lost));
    let mut scores = rivals.iter().map(|rival| Some(direction.sign() * number(rival)?)).collect_vec();
    merge_ties(value.scale(), &mut scores);
    let best = scores.iter().flatten().copied().fold(f64::INFINITY, f64::min);
    for ((row, at, _), score) in rivals.into_iter().zip(scores.into_iter().flatten()) {
        grid.rows[row][at].is_best = score == best || (score - best < TIME_RESOLUTION && value.is_measured_time());
    }
}
