//! The front that the models of several responses predict.
//!
//! It is found by decomposition, as in MOEA/D (Zhang and Li 2007): each ray of the hypervolume keeps the setting that
//! reaches farthest along it, and these settings breed.

use rand::RngExt;

use super::candidates::Explorer;
use super::distinct;
use super::history::Place;
use super::hypervolume::{Rays, dominates};
use super::surrogate::Surrogate;
use crate::statistics::{least_by, mean};

/// A setting that gains less than this much in one response for each unit that it loses in another is no trade-off
/// (Ikeda et al. 2001). Without it, a model's slightest error would stretch the front to any awful setting.
const LEAST_TRADE: f64 = 0.01;
/// A front's range is at least this share of the tried settings', for the responses may not conflict at all.
const LEAST_RANGE: f64 = 0.02;
/// Moves of a descent to an end of the front, for each parameter.
const MOVES_TO_END: usize = 30;
/// The front is framed anew this often.
const PASSES: usize = 3;
/// The share of the children that have a second parent.
const CROSSED: f64 = 0.3;

/// A setting with its expected losses.
#[derive(Clone, PartialEq)]
pub struct Member {
    pub place: Place,
    pub losses: Vec<f64>,
}

/// By response, the front's least loss and its range.
pub struct Frame(pub Vec<[f64; 2]>);

impl Frame {
    fn around(members: &[Member], least_ranges: &[f64]) -> Self {
        let axis = |(axis, least): (usize, &f64)| {
            let losses = || members.iter().map(|member| member.losses[axis]);
            let low = losses().fold(f64::MAX, f64::min);
            [low, (losses().fold(f64::MIN, f64::max) - low).max(*least)]
        };
        Self(least_ranges.iter().enumerate().map(axis).collect())
    }

    /// In shares of the ranges.
    pub fn point(&self, losses: &[f64]) -> Vec<f64> {
        losses.iter().zip(&self.0).map(|(loss, [low, range])| (loss - low) / range).collect()
    }

    /// Each share with a little of the others.
    fn blended(&self, losses: &[f64]) -> Vec<f64> {
        let point = self.point(losses);
        let sum: f64 = point.iter().sum();
        point.iter().map(|own| own + LEAST_TRADE * (sum - own)).collect()
    }

    fn unbeaten(&self, members: Vec<Member>) -> Vec<Member> {
        let points = Vec::from_iter(members.iter().map(|member| self.blended(&member.losses)));
        let kept =
            members.into_iter().zip(&points).filter(|(_, own)| !points.iter().any(|other| dominates(other, own)));
        kept.map(|own| own.0).collect()
    }
}

pub struct Outlook {
    /// At least one.
    pub members: Vec<Member>,
    pub frame: Frame,
}

impl Outlook {
    /// It keeps a setting for each of so many `rays`, and tries so many `children`. `None` if nothing has run.
    pub fn new(models: &[Surrogate], explorer: &mut Explorer<'_>, rays: usize, children: usize) -> Option<Self> {
        let losses = |place: &Place| Vec::from_iter(models.iter().map(|model| model.result(model.mean(place))));
        let member = |place: Place| Member { losses: losses(&place), place };
        let mut members: Vec<Member> = models.first()?.tried().cloned().map(member).collect();
        let mut frame = Frame::around(&members, &vec![0.0; models.len()]);
        let least_ranges =
            Vec::from_iter(frame.0.iter().map(|own| if own[1] > 0.0 { LEAST_RANGE * own[1] } else { 1.0 }));
        frame = Frame::around(&members, &least_ranges);
        let rays = Rays::new(rays, models.len(), &mut explorer.rng);
        for _ in 0..PASSES {
            members = frame.unbeaten(members);
            frame = Frame::around(&members, &least_ranges);
            let mut ends = Vec::new();
            for axis in 0..models.len() {
                let start = least_by(&members, |own| frame.blended(&own.losses)[axis])?.place.clone();
                let moves = MOVES_TO_END * start.len();
                ends.push(member(explorer.descend(start, moves, &|place| frame.blended(&losses(place))[axis])));
            }
            members = frame.unbeaten([members, ends.clone()].concat());
            frame = Frame::around(&members, &least_ranges);
            members = distinct([evolve(members, &frame, &rays, children / PASSES, explorer, &member), ends].concat());
        }
        let members = frame.unbeaten(members);
        Some(Self { frame: Frame::around(&members, &least_ranges), members })
    }

    /// Up to `count` members that cover the front, each with the hypervolume that it adds to those before it.
    pub fn cover(&self, rays: &Rays, count: usize) -> Vec<(&Member, f64)> {
        let points = Vec::from_iter(self.members.iter().map(|member| self.frame.point(&member.losses)));
        let chosen = rays.greedy(&Vec::from_iter(points.iter().map(Vec::as_slice)), count);
        chosen.into_iter().map(|(index, gain)| (&self.members[index], gain)).collect()
    }

    /// By response: how far a change in its score moves a setting with these scores, in shares of the front's range.
    pub fn slopes(&self, models: &[Surrogate], scores: &[f64]) -> Vec<f64> {
        const STEP: f64 = 0.01;
        let slope = |((model, score), [_, range]): ((&Surrogate, &f64), &[f64; 2])| {
            (model.result(score + STEP) - model.result(*score)) / STEP / range
        };
        models.iter().zip(scores).zip(&self.frame.0).map(slope).collect()
    }

    /// By response: the deviation of one run on the front, in shares of its range.
    pub fn blur(&self, models: &[Surrogate]) -> Vec<f64> {
        let scores = |member: &Member| Vec::from_iter(models.iter().map(|model| model.mean(&member.place)));
        let slopes = Vec::from_iter(self.members.iter().map(|member| self.slopes(models, &scores(member))));
        let blur = |(axis, model): (usize, &Surrogate)| {
            mean(&Vec::from_iter(slopes.iter().map(|own| own[axis]))) * model.noise(1).sqrt()
        };
        models.iter().enumerate().map(blur).collect()
    }
}

/// The rays' winners after so many `children`.
fn evolve(
    mut members: Vec<Member>,
    frame: &Frame,
    rays: &Rays,
    children: usize,
    explorer: &mut Explorer<'_>,
    member: &dyn Fn(Place) -> Member,
) -> Vec<Member> {
    let mut winners = Vec::from_iter(rays.reaches(&[]).map(|_| (f64::MIN, 0)));
    let offer = |winners: &mut [(f64, usize)], index: usize, member: &Member| {
        for (winner, reach) in winners.iter_mut().zip(rays.reaches(&frame.blended(&member.losses))) {
            if reach > winner.0 {
                *winner = (reach, index);
            }
        }
    };
    members.iter().enumerate().for_each(|(index, member)| offer(&mut winners, index, member));
    for _ in 0..children {
        let [one, other] = [(); 2].map(|()| &members[winners[explorer.rng.random_range(0..winners.len())].1].place);
        let child =
            if explorer.rng.random_bool(CROSSED) { explorer.blend(one, other) } else { Some(explorer.neighbour(one)) };
        if let Some(child) = child.filter(|child| child != one).map(member) {
            offer(&mut winners, members.len(), &child);
            members.push(child);
        }
    }
    distinct(winners.iter().map(|winner| winner.1).collect()).into_iter().map(|index| members[index].clone()).collect()
}
