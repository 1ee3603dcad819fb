//! What the model of all runs says of the parameters.
//!
//! On one instance, an estimate is the mean response. On several, it is the mean of the gaps to each instance's best run,
//! in percent, so that no instance counts for more because its numbers are larger. A response that is made of gaps needs no such care.

use std::sync::OnceLock;

use hublab_core::input::{Table, Value};
use rand::RngExt;

use super::region::{contains, place_of, share_of, value_at, values_at};
use crate::experiment::{Experiment, Space};
use crate::statistics::{Rng, least_by, mean, seeded, sorted_by, ties};
use crate::tuning::learner::{Beliefs, History, INACTIVE, Place, Region, Surrogate};
use crate::tuning::responses::Response;

/// Random settings for the importances, and values along a range for an effect.
const DRAWS: usize = 1000;
const LEVELS: usize = 5;
/// Draws in search of an allowed setting.
const REPAIRS: usize = 20;

/// What `tune` saw.
pub struct Experience {
    pub solver: usize,
    pub history: History,
    pub beliefs: Beliefs,
    /// Each with the runs after which it was thought best.
    pub favourites: Vec<(usize, Table)>,
    pub settings: Vec<Table>,
    /// The defaults and the winner.
    pub ends: [Table; 2],
    /// Only a report asks for them.
    pub diagnostics: OnceLock<Option<Diagnostics>>,
}

pub struct Diagnostics {
    pub response: String,
    /// There are several instances, so the estimates are gaps.
    pub is_relative: bool,
    /// Runs spent, the favourite then, and its estimate now.
    pub progress: Vec<(usize, Table, f64)>,
    /// The tried settings' places among the candidates, with their estimates. The best is first.
    pub ranking: Vec<(usize, f64)>,
    /// The most important is first.
    pub influences: Vec<Influence>,
    /// From the defaults to the winner.
    pub path: Vec<Step>,
    /// Otherwise the path starts from the nearest setting that is.
    pub are_defaults_inside: bool,
}

pub struct Step {
    /// In words.
    pub change: String,
    pub estimate: f64,
}

pub struct Influence {
    pub name: String,
    /// Its share of all parameters' total effects.
    pub percent: f64,
    /// With the others as in the winner, or in the best setting that has this one.
    pub levels: Vec<(Value, f64)>,
}

struct Reader<'a> {
    space: &'a Space,
    model: Surrogate,
    sign: f64,
    is_relative: bool,
    /// By instance: the best and the worst result.
    ranges: Vec<[f64; 2]>,
    rng: Rng,
}

/// Where the results reach zero, a share of the best means nothing, so the gap is a share of their range.
fn gap_percent(result: f64, [best, worst]: [f64; 2]) -> f64 {
    let size = if best > 0.0 || worst < 0.0 { best.abs() } else { worst - best };
    if ties(best, worst) { 0.0 } else { 100.0 * (result - best) / size }
}

impl Reader<'_> {
    fn estimate(&self, place: &Place) -> f64 {
        if !self.is_relative {
            return self.sign * self.model.result(self.model.mean(place));
        }
        let known = self.model.results(place).into_iter().zip(&self.ranges).filter(|(result, _)| result.is_finite());
        mean(&Vec::from_iter(known.map(|(result, &range)| gap_percent(result, range))))
    }

    /// `from` with one parameter at `share`. Any that this turns on take their values from the first of `models` that has them.
    fn changed<'m>(
        &mut self,
        from: &Place,
        axis: usize,
        share: f64,
        models: impl Iterator<Item = &'m Place> + Clone,
    ) -> Option<Place> {
        let (inactive, mut next) = (self.space.inactive(&values_at(self.space, from)), from.clone());
        for (own, _) in
            self.space.parameters.iter().enumerate().filter(|(_, parameter)| inactive.contains(&parameter.name))
        {
            next[own] = models.clone().map(|place| place[own]).find(|&share| share != INACTIVE).unwrap_or(INACTIVE);
        }
        next[axis] = share;
        self.space.settle(next, &mut self.rng)
    }

    /// Each parameter's total effect (Jansen 1999): how much the score changes when it alone is drawn again.
    ///
    /// Where that is forbidden, it shares the change with those that have to move with it.
    fn total_effects(&mut self) -> Vec<f64> {
        let mut effects = vec![0.0; self.space.parameters.len()];
        for _ in 0..DRAWS {
            let shares: Place = effects.iter().map(|_| self.rng.random()).collect();
            let Some(place) = self.space.settle(shares.clone(), &mut self.rng) else { continue };
            let score = self.model.mean(&place);
            for axis in 0..effects.len() {
                let Some((other, moved)) = self.redrawn(&shares, axis) else { continue };
                let effect = (self.model.mean(&other) - score).powi(2) / moved.len() as f64;
                moved.into_iter().for_each(|own| effects[own] += effect);
            }
        }
        effects
    }

    /// An allowed place with `axis` drawn again and no other that need not be, and the axes that were.
    fn redrawn(&mut self, shares: &Place, axis: usize) -> Option<(Place, Vec<usize>)> {
        let (space, rng, mut other) = (self.space, &mut self.rng, shares.clone());
        other[axis] = rng.random();
        let rest = || (0..shares.len()).filter(|&own| own != axis);
        let mut place = (0..REPAIRS).find_map(|attempt| {
            rest().filter(|_| attempt > 0).for_each(|own| other[own] = rng.random());
            space.settle(other.clone(), rng)
        })?;
        let mut moved = vec![axis];
        for own in Vec::from_iter(rest().filter(|&own| other[own] != shares[own])) {
            let drawn = std::mem::replace(&mut other[own], shares[own]);
            if let Some(nearer) = space.settle(other.clone(), rng) {
                place = nearer;
            } else {
                other[own] = drawn;
                moved.push(own);
            }
        }
        Some((place, moved))
    }

    /// `leaders` are the winner, and then all settings from the best down.
    fn levels(&mut self, axis: usize, leaders: &[Place]) -> Vec<(Value, f64)> {
        let parameter = &self.space.parameters[axis];
        let Some(base) = leaders.iter().find(|place| place[axis] != INACTIVE) else { return Vec::new() };
        let mut values = parameter.domain.levels(LEVELS);
        // Its own value takes the place of the nearest level.
        let nearest = least_by(&mut values, |value| (share_of(parameter, Some(value)) - base[axis]).abs());
        nearest.into_iter().zip(value_at(parameter, base[axis])).for_each(|(level, own)| *level = own);
        let level = |value: Value| {
            let place = self.changed(base, axis, share_of(parameter, Some(&value)), leaders.iter())?;
            Some((value, self.estimate(&place)))
        };
        values.into_iter().filter_map(level).collect()
    }

    /// Ablation (Fawcett and Hoos 2016): the change that helps most comes first.
    fn path(&mut self, mut here: Place, winner: &Place) -> Vec<Step> {
        let mut path = vec![Step { change: "defaults".into(), estimate: self.estimate(&here) }];
        let distance = |place: &Place| place.iter().zip(winner).filter(|(own, other)| own != other).count();
        while here != *winner {
            let steps = (0..here.len()).filter(|&axis| here[axis] != winner[axis]);
            let steps: Vec<Place> =
                steps.filter_map(|axis| self.changed(&here, axis, winner[axis], [winner].into_iter())).collect();
            let nearer = steps.into_iter().filter(|next| distance(next) < distance(&here));
            // Every single change may be forbidden.
            let next = least_by(nearer, |place| self.model.mean(place)).unwrap_or_else(|| winner.clone());
            let values = values_at(self.space, &next);
            let changed = self.space.parameters.iter().enumerate().filter(|(axis, _)| here[*axis] != next[*axis]);
            let told = |name: &str| {
                values.get(name).map_or(format!("no {name}"), |entry| format!("{name}={}", entry.value.plain()))
            };
            let change = Vec::from_iter(changed.map(|(_, own)| told(&own.name))).join(", ");
            path.push(Step { change, estimate: self.estimate(&next) });
            here = next;
        }
        path
    }
}

impl Experience {
    /// `None` if no run had a response.
    pub fn diagnostics(&self, experiment: &Experiment) -> Option<&Diagnostics> {
        let solver = &experiment.solvers[self.solver];
        self.diagnostics
            .get_or_init(|| self.diagnose(&solver.space, Response::new(&solver.settings, experiment)))
            .as_ref()
    }

    fn diagnose(&self, space: &Space, response: Response) -> Option<Diagnostics> {
        let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; self.history.instances];
        for (instance, result) in self.history.runs().filter(|run| run.1.is_finite()) {
            let [best, worst] = ranges[instance];
            ranges[instance] = [best.min(result), worst.max(result)];
        }
        ranges.iter().find(|[best, _]| best.is_finite())?;
        let model = Surrogate::fit(&self.history, &space.is_ordered(), &self.beliefs, 0)?;
        let is_relative = self.history.instances > 1 && !response.is_comparable;
        let mut reader = Reader { space, model, sign: response.sign(), is_relative, ranges, rng: seeded(0) };
        let [defaults, winner] = self.ends.each_ref().map(|values| place_of(space, values));
        let places = self.settings.iter().map(|values| place_of(space, values));
        let ranked = sorted_by(places.enumerate(), |(_, place)| reader.model.mean(place));
        let leaders: Vec<Place> = [&winner].into_iter().chain(ranked.iter().map(|own| &own.1)).cloned().collect();
        let effects = reader.total_effects();
        let total = effects.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let influence = |(axis, effect): (usize, &f64)| Influence {
            name: space.parameters[axis].name.clone(),
            percent: 100.0 * effect / total,
            levels: reader.levels(axis, &leaders),
        };
        let influences = sorted_by(effects.iter().enumerate().map(influence), |own| -own.percent);
        let rated =
            |(runs, values): &(usize, Table)| (*runs, values.clone(), reader.estimate(&place_of(space, values)));
        Some(Diagnostics {
            response: response.name,
            is_relative,
            progress: self.favourites.iter().map(rated).collect(),
            ranking: ranked.iter().map(|(point, place)| (*point, reader.estimate(place))).collect(),
            influences,
            path: reader.path(defaults, &winner),
            are_defaults_inside: contains(space, &self.ends[0]),
        })
    }
}
