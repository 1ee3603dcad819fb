//! The learner on functions whose best setting is known.

use rand::RngExt;

use super::scale::Scale;
use super::*;
use crate::statistics::Rng;

/// The unit square, without what `is_forbidden` rules out.
struct Square(fn(&Place) -> bool);

impl Region for Square {
    fn is_ordered(&self) -> Vec<bool> {
        vec![true; 2]
    }

    fn settle(&self, place: Place, _: &mut Rng) -> Option<Place> {
        (!self.0(&place)).then_some(place)
    }
}

/// Least at (0.7, 0.2).
fn bowl(place: &Place) -> f64 {
    5.0 + 20.0 * (place[0] - 0.7).powi(2) + 10.0 * (place[1] - 0.2).powi(2)
}

/// Six rounds of eight, each on one of two instances whose results are a thousand times apart.
fn play(region: &Square, cost: fn(&Place) -> f64, seed: u64) -> (Vec<Heat>, Place) {
    let (mut heats, mut beliefs, mut noise) = (Vec::new(), Vec::new(), seeded(seed));
    for round in 0..6 {
        let mut learner = Learner::new(region, &[history(&heats)], &beliefs, seed + round as u64);
        let entry = |place: Place| Entry {
            results: vec![[1.0, 1e3][round % 2] * (cost(&place) + 0.05 * noise.random::<f64>())],
            place,
        };
        let entries = learner.propose(8, 1, &[]).into_iter().map(entry).collect();
        beliefs = learner.beliefs();
        heats.push(Heat { instances: vec![round % 2], entries });
    }
    let winner = Learner::new(region, &[history(&heats)], &beliefs, seed).best_of(tried(&heats).into_iter()).unwrap();
    (heats, winner)
}

fn history(heats: &[Heat]) -> History {
    History { heats: heats.into(), instances: 2, is_logarithmic: false, home: None }
}

fn tried(heats: &[Heat]) -> Vec<Place> {
    heats.iter().flat_map(|heat| &heat.entries).map(|entry| entry.place.clone()).collect()
}

#[test]
fn it_comes_nearer_to_the_best_than_as_many_random_settings() {
    let (mut rng, mut regrets) = (seeded(0), [0.0; 2]);
    for seed in [10, 20, 30, 40] {
        regrets[0] += bowl(&play(&Square(|_| false), bowl, seed).1) - 5.0;
        regrets[1] += (0..48).map(|_| bowl(&vec![rng.random(), rng.random()])).fold(f64::MAX, f64::min) - 5.0;
    }
    assert!(regrets[0] < 0.5 * regrets[1] && regrets[0] < 0.2, "{regrets:?}");
}

#[test]
fn it_proposes_only_allowed_settings_each_once_and_the_same_for_the_same_seed() {
    let region = Square(|place| place[0] > 0.5);
    let (heats, winner) = play(&region, bowl, 1);
    assert!(tried(&heats).iter().all(|place| place[0] <= 0.5) && winner[0] > 0.4, "{winner:?}");
    assert!(heats.chunks(1).all(|heat| distinct(tried(heat)) == tried(heat)));
    assert!(tried(&heats) == tried(&play(&region, bowl, 1).0) && tried(&heats) != tried(&play(&region, bowl, 2).0));
}

#[test]
fn it_keeps_away_from_crashes() {
    let (heats, winner) = play(&Square(|_| false), |place| if place[1] > 0.5 { f64::INFINITY } else { bowl(place) }, 3);
    let late = tried(&heats[3..]);
    assert!(bowl(&winner) < 5.3 && 4 * late.iter().filter(|place| place[1] > 0.5).count() < late.len(), "{winner:?}");
}

#[test]
fn a_score_depends_on_no_unit_and_a_crash_is_the_worst() {
    let heat = |instance: usize, unit: f64| {
        let entry = |result: f64| Entry { place: vec![0.0], results: vec![unit * result] };
        Heat { instances: vec![instance], entries: [3.0, 4.0, 5.0, 7.0, f64::INFINITY].map(entry).into() }
    };
    let scale = Scale::new(&history(&[heat(0, 1.0), heat(1, 1e6)]));
    let scores = [3.0, 4.5, 7.0, f64::INFINITY].map(|result| [scale.score(0, result), scale.score(1, 1e6 * result)]);
    assert!(scores.iter().all(|own| (own[0] - own[1]).abs() < 1e-9), "{scores:?}");
    assert!(scores.is_sorted_by(|a, b| a[0] < b[0]) && scores[1][0] == 0.0 && scores[3][0].is_finite(), "{scores:?}");
    assert!(scale.results(scores[0][0]).zip([3.0, 3e6]).all(|(own, result)| (own / result - 1.0).abs() < 1e-9));
}

#[test]
fn where_the_runs_say_little_the_favourite_leans_towards_home() {
    let favourite = |home: f64, seed: u64| {
        let mut noise = seeded(seed);
        let mut entry = |_| {
            let place: Place = vec![noise.random(), noise.random()];
            Entry { results: vec![(4.0 * (place[0] - 0.7).powi(2) + 2.0 * noise.random::<f64>()).exp()], place }
        };
        let heats =
            [0, 1].map(|instance| Heat { instances: vec![instance], entries: (0..12).map(&mut entry).collect() });
        let history = History { is_logarithmic: true, home: Some(vec![0.1, home]), ..history(&heats) };
        Learner::new(&Square(|_| false), &[history], &[], seed).propose(1, 1, &[]).remove(0)
    };
    let [low, high] =
        [0.2, 0.8].map(|home| [0, 1].map(|axis| (0..20).map(|seed| favourite(home, seed)[axis]).sum::<f64>() / 20.0));
    // The first parameter matters, and leaves its home at 0.1. Without a trend, the second would not move with its home.
    assert!(low[0] > 0.4 && high[0] > 0.4 && high[1] - low[1] > 0.05, "{low:?} {high:?}");
}
