//! Where the series' names stand: beside the data, in rows above or below it, or in a corner among it.

use itertools::Itertools;

use super::figure::{Figure, Series};
use super::layout::TEXT;
use crate::report::svg::{Point, text_width};

pub const ROW: f64 = 34.0;
/// The room for a series' line and marker, and that after its name.
pub const KEY: f64 = 62.0;
const GAP: f64 = 20.0;
/// As shares of the chart: a wider legend on the right goes below, unless it is asked for. Then the most that it takes.
const USUAL_SHARE: f64 = 0.3;
const MOST_SHARE: f64 = 0.45;

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Right,
    Top,
    Bottom,
    /// By axis: whether it is at the far end, which is the right or the bottom.
    Corner([bool; 2]),
}

pub struct Legend<'a> {
    pub place: Place,
    /// Each with its left end and its middle, from the legend's corner. `None` stands for all that have no room.
    pub entries: Vec<(Point, Option<&'a Series>)>,
    pub left_out: usize,
    pub widest_name: f64,
    pub size: Point,
}

impl<'a> Legend<'a> {
    pub fn new(figure: &'a Figure, [width, height]: Point) -> Self {
        let named =
            figure.series.iter().filter(|series| !series.name.is_empty() && figure.legend != "none").collect_vec();
        let widest = named.iter().map(|series| text_width(&series.name, TEXT)).fold(0.0, f64::max);
        let place = match figure.legend.split_once(' ') {
            Some((level, side)) => Place::Corner([side == "right", level == "bottom"]),
            None if figure.legend == "top" => Place::Top,
            None if figure.legend == "right" => Place::Right,
            None if figure.legend.is_empty() && widest + KEY + GAP <= USUAL_SHARE * width => Place::Right,
            None => Place::Bottom,
        };
        let is_in_rows = matches!(place, Place::Top | Place::Bottom);
        let widest_name = widest.min(if is_in_rows { width } else { MOST_SHARE * width } - KEY - GAP);
        let each = widest_name + KEY + GAP;
        let columns = if is_in_rows { ((width + GAP) / each) as usize } else { 1 }.clamp(1, named.len().max(1));
        let most = columns * ((if is_in_rows { MOST_SHARE } else { 0.75 } * height / ROW) as usize).max(1);
        let shown = if named.len() > most { most - 1 } else { named.len() };
        let entries = named.iter().take(most).enumerate().map(|(at, &series)| {
            ([each * (at % columns) as f64, ROW * ((at / columns) as f64 + 0.5)], (at < shown).then_some(series))
        });
        let entries = entries.collect_vec();
        let across = if entries.is_empty() { 0.0 } else { each * columns as f64 - GAP };
        let size = [across, ROW * entries.len().div_ceil(columns) as f64];
        Self { place, entries, left_out: named.len() - shown, widest_name, size }
    }

    /// What it takes from the data's room, if it stands in this place.
    pub fn room(&self, place: Place) -> f64 {
        match place {
            _ if place != self.place || self.entries.is_empty() => 0.0,
            Place::Right => self.size[0] + GAP,
            _ => self.size[1] + 0.5 * GAP,
        }
    }
}
