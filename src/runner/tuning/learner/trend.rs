//! The score that is expected of a setting before any run: a little worse for each step away from home.
//!
//! It is the model's prior mean, so a parameter leans towards its default only while the runs say little about it.

use super::history::{INACTIVE, Place};

/// In the scores' deviations: for another choice, or a move by `USUAL_MOVE` of a range.
const COST_OF_CHANGE: f64 = 0.06;
const USUAL_MOVE: f64 = 0.3;

pub struct Trend {
    /// Empty if there is none.
    pub home: Place,
    pub is_ordered: Vec<bool>,
}

impl Trend {
    pub fn at(&self, place: &Place) -> f64 {
        let changes = self.home.iter().zip(place).zip(&self.is_ordered).map(|((&home, &own), &is_ordered)| match own {
            _ if own == INACTIVE || home == INACTIVE => 0.0,
            _ if is_ordered => ((own - home) / USUAL_MOVE).powi(2),
            _ => f64::from(own != home),
        });
        COST_OF_CHANGE * changes.sum::<f64>()
    }
}
