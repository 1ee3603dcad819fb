//! The learner for several responses: a model of each, and rivals that may lie beyond the front that these predict.

use super::Learner;
use super::candidates::Explorer;
use super::history::Place;
use super::hypervolume::{REFERENCE, Rays};
use super::outlook::{Member, Outlook};
use super::selection::{Challenge, Posterior};
use super::surrogate::Surrogate;
use crate::statistics::least_by;

/// The search for the predicted front, in a round and at the end: its rays, and its children for each parameter.
const IN_ROUND: [usize; 2] = [100, 300];
const AT_END: [usize; 2] = [1000, 5000];
/// The members that rivals are measured against.
const LEADERS: usize = 20;
/// Descents on the optimistic bound, and neighbours of the leaders and of those.
const OPTIMISTS: usize = 10;
const NEIGHBOURS: usize = 300;
/// A setting joins the front if it lies at least about this many standard errors from its neighbours.
const RESOLUTION: f64 = 0.35;

/// How far a point lies behind the front, if it were to gain equally in every response.
fn depth(point: &[f64], front: &[Vec<f64>]) -> f64 {
    let behind = |member: &Vec<f64>| point.iter().zip(member).map(|(own, other)| own - other).fold(f64::MAX, f64::min);
    front.iter().map(behind).chain(point.iter().map(|own| own - REFERENCE)).fold(f64::MIN, f64::max)
}

fn distance(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(own, other)| (own - other).powi(2)).sum()
}

fn outlook(models: &[Surrogate], explorer: &mut Explorer<'_>, [rays, children]: [usize; 2]) -> Option<(Outlook, Rays)> {
    let rays = rays * models.len().saturating_sub(1).min(2);
    let outlook = Outlook::new(models, explorer, rays, children * explorer.is_ordered.len())?;
    Some((outlook, Rays::new(4 * rays, models.len(), &mut explorer.rng)))
}

impl Learner<'_> {
    /// `None` until something has run.
    pub(super) fn rivals_of_front(&mut self, blocks: usize, under_way: &[Place]) -> Option<Posterior> {
        let (models, explorer) = (&self.models, &mut self.explorer);
        let (outlook, rays) = outlook(models, explorer, IN_ROUND)?;
        let point = |member: &Member| outlook.frame.point(&member.losses);
        let point_of = |scores: &[f64]| {
            outlook.frame.point(&Vec::from_iter(models.iter().zip(scores).map(|(model, &score)| model.result(score))))
        };
        let front = Vec::from_iter(outlook.members.iter().map(point));
        let cover = outlook.cover(&rays, LEADERS);
        let (leaders, marks): (Vec<Place>, Vec<_>) =
            cover.iter().map(|own| (own.0.place.clone(), point(own.0))).unzip();
        leaders.first()?;

        let mut candidates = leaders.clone();
        let bound =
            |place: &Place| depth(&point_of(&Vec::from_iter(models.iter().map(|own| own.optimistic(place)))), &front);
        candidates
            .extend(leaders.iter().cycle().take(OPTIMISTS).filter_map(|leader| explorer.optimist(leader, &bound)));
        let parents = candidates.len();
        (0..NEIGHBOURS).for_each(|turn| candidates.push(explorer.neighbour(&candidates[turn % parents].clone())));

        let challenge = |scores: &[f64]| {
            let point = point_of(scores);
            let leader = least_by(0..marks.len(), |&own| distance(&marks[own], &point)).unwrap_or(0);
            // A step in one response moves a point only part of the way across the front.
            let weights = outlook.slopes(models, scores).iter().map(|slope| slope / models.len() as f64).collect();
            Challenge { leader, behind: depth(&point, &front), weights }
        };
        Some(Posterior::new(models, &explorer.is_ordered, [&leaders, under_way, &candidates], blocks, &challenge))
    }

    /// At most `count` settings on the predicted front. `runs` gives the runs that each of so many would be confirmed by,
    /// and it stops where those could no longer tell one from the next.
    pub fn front(&mut self, count: usize, runs: impl Fn(usize) -> usize) -> Vec<Member> {
        let Some((outlook, rays)) = outlook(&self.models, &mut self.explorer, AT_END) else { return Vec::new() };
        let blur = outlook.blur(&self.models);
        let least_gain =
            |size: usize| blur.iter().map(|own| RESOLUTION * own / (runs(size) as f64).sqrt()).product::<f64>();
        let cover = outlook.cover(&rays, count).into_iter().enumerate();
        cover
            .take_while(|(before, own)| *before == 0 || own.1 >= least_gain(before + 1))
            .map(|own| own.1.0.clone())
            .collect()
    }
}
