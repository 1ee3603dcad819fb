//! Whether a decomposition is still likely to pay. Work is counted, not timed, so the answer repeats.
//!
//! A tree's gap falls by about the same amount each time that its work doubles, which tells when it will close.

/// The gap is first looked at after this share of the allowance, and after at least so many rounds.
const FIRST_SHARE: f64 = 1.0 / 256.0;
const LEAST_ROUNDS: f64 = 10.0;
/// Reading so many terms takes no longer than starting HiGHS, so a tiny model gets that many, up to so many rounds.
const FREE_TERMS: f64 = 3e4;
const MOST_FREE_ROUNDS: f64 = 100.0;
const LOOK_GROWTH: f64 = 1.5;
/// So many looks in a row must find that the allowance will not do, nor so many times what has been spent.
/// That is generous, since a gap closes faster near the end than it foretells.
const MOST_DOUBTS: u32 = 2;
const NEAR_END: f64 = 6.0;
/// Without a solution there is no gap, and this share of the allowance is spent on finding one.
const BLIND_SHARE: f64 = 0.125;
/// As a share of the objective.
const WIDE_GAP: f64 = 0.05;
/// What a solve of the master costs for each of its terms, beside a round for each of the blocks'.
const MASTER_WEIGHT: f64 = 2.0;

/// What a decomposition may spend before the model is solved whole.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub rounds: f64,
    /// HiGHS too takes long over a wide gap, so that gets at least so many, and a narrower one its share of them.
    pub patience: f64,
    /// Those that one round reads.
    pub terms: f64,
}

#[derive(Clone, Copy)]
pub struct Outlook {
    allowance: Allowance,
    /// In rounds.
    pub spent: f64,
    next_look: f64,
    /// What was spent at the last look, and the gap then.
    last: (f64, f64),
    doubts: u32,
}

impl Outlook {
    pub fn new(allowance: Allowance) -> Self {
        let next_look = LEAST_ROUNDS.max(FIRST_SHARE * allowance.rounds);
        Self { allowance, spent: 0.0, next_look, last: (0.0, f64::INFINITY), doubts: 0 }
    }

    pub fn count_master(&mut self, terms: usize) {
        self.spent += MASTER_WEIGHT * terms as f64 / self.allowance.terms;
    }

    /// Once it is, it stays so.
    pub fn is_hopeless(&mut self, best: f64, bound: f64) -> bool {
        let (gap, Allowance { rounds, patience, terms }) = (best - bound, self.allowance);
        if self.spent < (FREE_TERMS / terms).min(MOST_FREE_ROUNDS) {
            return false;
        }
        if self.spent >= self.next_look && self.doubts < MOST_DOUBTS {
            let is_late = match std::mem::replace(&mut self.last, (self.spent, gap)) {
                _ if self.spent < patience * (gap / best.abs() / WIDE_GAP).min(1.0) => false,
                _ if gap.is_infinite() => self.spent > BLIND_SHARE * rounds,
                (_, f64::INFINITY) => false,
                (spent, before) => {
                    let growth = (self.spent / spent).powf(gap / (before - gap).max(0.0));
                    growth > (rounds / self.spent).max(NEAR_END)
                }
            };
            (self.doubts, self.next_look) = (if is_late { self.doubts + 1 } else { 0 }, LOOK_GROWTH * self.spent);
        }
        self.doubts >= MOST_DOUBTS || self.spent > rounds.max(NEAR_END * patience)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rounds after which it gives up on a gap of 10 that falls by so much at each doubling.
    fn given_up_after(fall: f64) -> Option<f64> {
        let mut outlook = Outlook::new(Allowance { rounds: 5000.0, patience: 0.0, terms: 1e6 });
        loop {
            outlook.spent += 1.0;
            let gap = 10.0 - fall * outlook.spent.log2();
            if gap <= 0.0 || outlook.is_hopeless(gap, 0.0) {
                return (gap > 0.0).then_some(outlook.spent);
            }
        }
    }

    #[test]
    fn it_gives_up_early_on_a_gap_that_will_not_close_in_time() {
        assert_eq!([0.0, 0.5, 0.9].map(given_up_after), [Some(45.0), Some(45.0), None]);
    }
}
