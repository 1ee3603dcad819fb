//! The best cells of each row, which are set in bold.

use crate::experiment::Direction;
use crate::expression::Expression;
use crate::report::grid::Grid;
use crate::statistics::{TIME_RESOLUTION, merge_ties};

/// Compares the column groups' cells of `value`. `members` has the rows behind each row of means.
///
/// A group that lost a run, or leaves out more than another, is never best: it may lack the hardest.
pub fn mark(grid: &mut Grid, value: &Expression, direction: Direction, members: &[Vec<usize>]) {
    if direction.is_assumed {
        return;
    }
    let titles = &grid.titles;
    let places =
        Vec::from_iter((0..titles.len()).filter(|&at| !titles[at].group.is_empty() && titles[at].name == value.name));
    let body = grid.rows.len() - members.len();
    for row in 0..grid.rows.len() {
        let (cells, own) = (&grid.rows[row], [row]);
        let behind = row.checked_sub(body).map_or(&own[..], |summary| &members[summary]);
        let left_out = |at: usize| -> usize {
            let cells = behind.iter().map(|&row| &grid.rows[row][at]);
            cells.map(|cell| if cell.datum.number().is_some() { cell.left_out } else { 1 }).sum()
        };
        let valued = || places.iter().copied().filter(|&at| cells[at].datum.number().is_some());
        let is_sound = |&at: &usize| behind.iter().all(|&row| !grid.rows[row][at].is_lost);
        let fewest = valued().map(left_out).min();
        let rivals = Vec::from_iter(valued().filter(|&at| Some(left_out(at)) == fewest).filter(is_sound));
        let mut scores: Vec<Option<f64>> =
            rivals.iter().map(|&at| cells[at].datum.number().map(|number| direction.sign() * number)).collect();
        merge_ties(value.scale(), &mut scores);
        let best = scores.iter().flatten().copied().reduce(f64::min);
        for (at, score) in rivals.into_iter().zip(scores) {
            let is_close = score.zip(best).is_some_and(|(score, best)| score - best < TIME_RESOLUTION);
            grid.rows[row][at].is_best = score == best || (is_close && value.is_measured_time());
        }
    }
}
