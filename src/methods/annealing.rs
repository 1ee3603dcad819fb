//! The acceptance rule of the iterated local searches (Lourenço, Martin and Stützle 2003).
//!
//! A solution that is worse by Δ passes with the chance exp(−Δ/T), where T = T₀ · fall^(step / length) in each epoch.

use hublab_core::input::{Key, Kind, Range, Tuned, settings};
use rand::RngExt;

use super::Rng;

const fn number(min: f64, max: f64, help: &'static str) -> Key {
    Key::of(Kind::Number(Range::new(min, max)), help)
}

settings! {
    #[derive(Clone, Copy)]
    pub struct Schedule {
        heat: f64 = number(0.0, 1e6, "multiplies the starting temperature").or(1.0).tuned(Tuned::Log(0.03, 30.0)),
        fall: f64 = number(1e-9, 1.0, "an epoch's last temperature over its first").or(0.03).tuned(Tuned::Log(0.001, 1.0)),
        epoch: f64 = number(0.01, 1e6, "multiplies the first epoch's length").or(1.0).tuned(Tuned::Log(0.1, 10.0)),
        growth: f64 = number(1.0, 100.0, "each epoch's length over the last one's: more cools better, but restarts less often")
            .or(1.15)
            .tuned(Tuned::Linear(1.0, 2.0)),
    }
}

/// Cools over epochs that grow longer, so that good solutions come early and no budget need be known.
pub struct Epochs {
    schedule: Schedule,
    length: f64,
    step: f64,
    pub completed: usize,
}

impl Epochs {
    pub fn new(first_length: usize, schedule: &Schedule) -> Self {
        Self { schedule: *schedule, length: schedule.epoch * first_length as f64, step: 0.0, completed: 0 }
    }

    /// How much worse a solution may be and still be taken, when epochs usually start at `temperature`.
    pub fn tolerance(&self, temperature: f64, rng: &mut Rng) -> f64 {
        let Schedule { heat, fall, .. } = self.schedule;
        -temperature * heat * fall.powf(self.step / self.length) * (1.0 - rng.random::<f64>()).ln()
    }

    /// Counts one iteration, and says whether it ended an epoch.
    pub fn advance(&mut self) -> bool {
        self.step += 1.0;
        let is_over = self.step >= self.length;
        if is_over {
            (self.length, self.step, self.completed) = (self.length * self.schedule.growth, 0.0, self.completed + 1);
        }
        is_over
    }
}
