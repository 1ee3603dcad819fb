//! The matrix adaptation evolution strategy on the real numbers of the best candidate. It is CMA-ES without the
//! eigendecomposition (Beyer and Sendhoff 2017), and restarts with a larger population (Auger and Hansen 2005).

use hublab_methods::sorted_by;
use rand::RngExt;
use rand_distr::StandardNormal;

use super::Search;
use crate::answer::Answer;
use crate::variables::{Domain, Genome};

/// Steps are shares of a number's range.
const WIDE_STEP: f64 = 0.25;
const NARROW_STEP: f64 = 0.01;
const LEAST_STEP: f64 = 1e-15;
const MOST_DOUBLINGS: u32 = 8;

/// A real number's place in the genome, and its bounds.
type Axis = (usize, f64, f64);

#[derive(Default)]
pub struct Restarts {
    count: u32,
    /// A run that its share of the budget cut short.
    unfinished: Option<Strategy>,
}

struct Strategy {
    axes: Vec<Axis>,
    mean: Vec<f64>,
    step: f64,
    /// By row. It turns a normal draw into a direction.
    matrix: Vec<Vec<f64>>,
    path: Vec<f64>,
    population: usize,
    /// Of the better half, by rank.
    weights: Vec<f64>,
    /// The best and the median answer so far, and the generations since either fell.
    records: [Answer; 2],
    idle: usize,
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    let ((ones, rest), others) = (one.as_chunks::<4>(), other.as_chunks::<4>());
    let add = |sums: [f64; 4], (a, b): (&[f64; 4], &[f64; 4])| std::array::from_fn(|at| sums[at] + a[at] * b[at]);
    let sums = ones.iter().zip(others.0).fold([0.0; 4], add);
    sums.iter().sum::<f64>() + rest.iter().zip(others.1).map(|(a, b)| a * b).sum::<f64>()
}

fn add_multiple(sums: &mut [f64], factor: f64, values: &[f64]) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

impl Strategy {
    fn new(search: &Search<'_>, start: &Genome, step: f64, doublings: u32) -> Self {
        let mut axes = Vec::new();
        for variable in &search.prices.declaration.variables {
            if let Domain::Numbers { min, max, is_integer: false } = variable.domain {
                axes.extend(variable.places.clone().filter(|_| min < max).map(|place| (place, min, max)));
            }
        }
        let size = axes.len();
        let population = (4 + (3.0 * (size.max(1) as f64).ln()) as usize) << doublings.min(MOST_DOUBLINGS);
        let weights =
            Vec::from_iter((1..=population / 2).map(|rank| ((population + 1) as f64 / 2.0 / rank as f64).ln()));
        Self {
            mean: axes.iter().map(|&(place, min, max)| (start[place] - min) / (max - min)).collect(),
            matrix: (0..size).map(|row| (0..size).map(|column| f64::from(row == column)).collect()).collect(),
            path: vec![0.0; size],
            weights: weights.iter().map(|weight| weight / weights.iter().sum::<f64>()).collect(),
            records: [Answer::NONE; 2],
            idle: 0,
            axes,
            step,
            population,
        }
    }

    fn direction(&self, draw: &[f64]) -> Vec<f64> {
        self.matrix.iter().map(|row| dot(row, draw)).collect()
    }

    /// The bounds are mirrors, so every point stands for a candidate.
    fn candidate(&self, direction: &[f64], mut genome: Genome) -> Genome {
        for ((&(place, min, max), mean), own) in self.axes.iter().zip(&self.mean).zip(direction) {
            let share = 1.0 - ((mean + self.step * own).rem_euclid(2.0) - 1.0).abs();
            genome[place] = (min + share * (max - min)).clamp(min, max);
        }
        genome
    }

    /// False once it has converged or stalled.
    fn generation(&mut self, search: &mut Search<'_>) -> bool {
        let draw = |_| Vec::from_iter((0..self.axes.len()).map(|_| search.rng.sample::<f64, _>(StandardNormal)));
        let draws = Vec::from_iter((0..self.population).map(draw));
        let directions = Vec::from_iter(draws.iter().map(|draw| self.direction(draw)));
        let genomes = Vec::from_iter(directions.iter().map(|own| self.candidate(own, search.best.0.clone())));
        let answers = search.price(&genomes);
        if answers.len() < self.population {
            return false;
        }
        let by_cost = sorted_by(0..self.population, |&own| answers[own].cost);
        let order = sorted_by(by_cost, |&own| answers[own].violation);
        self.adapt(Vec::from_iter(order.iter().map(|&own| (&draws[own][..], &directions[own][..]))));
        self.idle += 1;
        for (record, rank) in self.records.iter_mut().zip([0, self.population / 2]) {
            if answers[order[rank]].rank(record).is_lt() {
                (*record, self.idle) = (answers[order[rank]], 0);
            }
        }
        let (best, worst) = (answers[order[0]], answers[order[self.population - 1]]);
        let is_level = worst.violation == 0.0 && worst.cost - best.cost <= 1e-12 * best.cost.abs();
        let reach = directions[0].iter().fold(0.0, |most, own| (self.step * own).abs().max(most));
        !is_level && (LEAST_STEP..1e3).contains(&reach) && self.idle < 60 + 100 * self.axes.len() / self.population
    }

    /// From the draws and their directions, the best first.
    fn adapt(&mut self, ranked: Vec<(&[f64], &[f64])>) {
        let (size, parents) = (self.axes.len() as f64, 1.0 / dot(&self.weights, &self.weights));
        let path_rate = (parents + 2.0) / (size + parents + 5.0);
        let first_rate = 2.0 / ((size + 1.3).powi(2) + parents);
        let rank_rate =
            (2.0 * (parents - 1.75 + 1.0 / parents) / ((size + 2.0).powi(2) + parents)).min(1.0 - first_rate);
        self.path.iter_mut().for_each(|own| *own *= 1.0 - path_rate);
        for (weight, (draw, direction)) in self.weights.iter().zip(&ranked) {
            add_multiple(&mut self.mean, self.step * weight, direction);
            add_multiple(&mut self.path, weight * (parents * path_rate * (2.0 - path_rate)).sqrt(), draw);
        }
        // The worst draws shrink the matrix as much as the best stretch it (Jastrebski and Arnold 2006).
        let shrinking = (0.9 / (rank_rate * size)).min(1.0);
        let along_path = self.direction(&self.path);
        for (index, row) in self.matrix.iter_mut().enumerate() {
            row.iter_mut().for_each(|own| *own *= 1.0 - 0.5 * (first_rate + rank_rate * (1.0 - shrinking)));
            add_multiple(row, 0.5 * first_rate * along_path[index], &self.path);
            for ((weight, good), bad) in self.weights.iter().zip(&ranked).zip(ranked.iter().rev()) {
                add_multiple(row, 0.5 * rank_rate * weight * good.1[index], good.0);
                add_multiple(row, -0.5 * rank_rate * weight * shrinking * bad.1[index], bad.0);
            }
        }
        self.step *= (0.5 * path_rate * (dot(&self.path, &self.path) / size - 1.0)).min(1.0).exp();
    }
}

impl Restarts {
    /// Until this share of the budget is spent. Every other start is near the best candidate.
    pub fn run(&mut self, search: &mut Search<'_>, end: f64) {
        while !search.is_past(end) {
            let mut strategy = self.unfinished.take().unwrap_or_else(|| {
                self.count += 1;
                if self.count.is_multiple_of(2) {
                    let step = NARROW_STEP.powf(search.rng.random_range(0.5..1.5));
                    return Strategy::new(search, &search.best.0, step, 0);
                }
                let start = search.prices.declaration.random(search.rng);
                Strategy::new(search, &start, WIDE_STEP, self.count / 2)
            });
            self.unfinished = strategy.generation(search).then_some(strategy);
        }
    }
}

/// One run from the best candidate.
pub fn polish(search: &mut Search<'_>, end: f64) {
    let mut strategy = Strategy::new(search, &search.best.0, NARROW_STEP, 0);
    while !search.is_past(end) && strategy.generation(search) {}
}
