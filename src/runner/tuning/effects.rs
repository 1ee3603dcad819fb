//! The main effects of a Taguchi design.

use hublab_core::input::Table;

use super::responses::Candidate;
use crate::experiment::Taguchi;
use crate::expression::Datum;
use crate::statistics::least_by;
use crate::statistics::taguchi::Anova;

pub struct Effects {
    pub array: &'static str,
    /// Each factor's name and levels.
    pub factors: Vec<(String, Vec<Datum>)>,
    pub of_signal: Anova,
    pub of_mean: Anova,
    /// Each factor's level with the highest mean signal-to-noise ratio.
    pub chosen: Vec<usize>,
    pub best: Table,
}

impl Effects {
    /// `rows` has a candidate for each row of the array. `None` if one has no signal-to-noise ratio.
    pub fn new(taguchi: &Taguchi, rows: &[Candidate]) -> Option<Self> {
        if rows.iter().any(|row| row.signal_to_noise.is_nan()) {
            return None;
        }
        let analyse =
            |figure: fn(&Candidate) -> f64| Anova::new(&taguchi.rows, &Vec::from_iter(rows.iter().map(figure)));
        let of_signal = analyse(|row| row.signal_to_noise);
        let highest = |means: &[f64]| least_by(0..means.len(), |&level| -means[level]).unwrap_or(0);
        let chosen: Vec<usize> = of_signal.effects.iter().map(|effect| highest(&effect.level_means)).collect();
        let factors =
            taguchi.factors.iter().map(|own| (own.name.clone(), own.levels.iter().map(Datum::from).collect()));
        let (of_mean, best) = (analyse(|row| row.mean), taguchi.values(&chosen));
        Some(Self { array: taguchi.array, factors: factors.collect(), of_signal, of_mean, chosen, best })
    }
}
