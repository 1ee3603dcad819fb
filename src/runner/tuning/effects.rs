//! The analysis of a Taguchi design: its effects, its best levels, and what it predicts for them.

use hublab_core::input::Table;

use super::responses::Candidate;
use crate::experiment::Taguchi;
use crate::expression::Datum;
use crate::statistics::anova::Anova;

pub struct Effects {
    pub array: &'static str,
    /// Each factor's name and levels.
    pub factors: Vec<(String, Vec<Datum>)>,
    /// The name of each effect, and the columns of the array that it has.
    pub sources: Vec<(String, Vec<usize>)>,
    pub of_signal: Anova,
    pub of_mean: Anova,
    /// The levels with the highest signal-to-noise ratio by the effects.
    pub chosen: Vec<usize>,
    pub best: Table,
    /// The levels that won: the chosen ones, unless they are forbidden or lost runs.
    pub winner: Vec<usize>,
    /// The signal-to-noise ratio and the mean of the winner's confirmation runs, on the design's scale.
    pub confirmed: Option<[f64; 2]>,
}

impl Effects {
    /// `rows` has a candidate for each row of the array. `None` if one has no signal-to-noise ratio.
    pub fn new(taguchi: &Taguchi, rows: &[Candidate]) -> Option<Self> {
        if rows.iter().any(|row| row.signal_to_noise.is_nan()) {
            return None;
        }
        let Taguchi { layout, interactions, pool, .. } = taguchi;
        let analyse = |figure: fn(&Candidate) -> f64| {
            Anova::new(&layout.rows, interactions, pool.as_deref(), &Vec::from_iter(rows.iter().map(figure)))
        };
        let (of_signal, of_mean) = (analyse(|row| row.signal_to_noise), analyse(|row| row.mean));
        let chosen = of_signal.highest();
        let factors =
            taguchi.factors.iter().map(|own| (own.name.clone(), own.levels.iter().map(Datum::from).collect()));
        Some(Self {
            array: layout.array,
            factors: factors.collect(),
            sources: taguchi.sources().into_iter().zip(layout.columns.iter().cloned()).collect(),
            of_signal,
            of_mean,
            best: taguchi.values(&chosen),
            winner: chosen.clone(),
            chosen,
            confirmed: None,
        })
    }

    pub fn has_interactions(&self) -> bool {
        self.sources.len() > self.factors.len()
    }
}
