//! The options of the routing search.

use hublab_core::input::{Key, Kind, Range, Tuned, settings};

const fn share(most: f64, help: &'static str) -> Key {
    Key::of(Kind::Number(Range::new(0.0, most)), help)
}

const fn count(help: &'static str) -> Key {
    Key::of(Kind::Integer(Range::new(1.0, 1e4)), help)
}

const fn temperature(help: &'static str) -> Key {
    Key::of(Kind::Number(Range::new(1e-9, 1e6)), help)
}

settings! {
    #[derive(Clone, Copy)]
    pub struct Options {
        exploration: f64 = share(0.6, "the share of the budget for trying designs: more sees more, but polishes less")
            .or(0.25)
            .tuned(Tuned::Linear(0.05, 0.6)),
        proposals: usize = count("about how many designs are estimated for each that is tried").or(8.0).tuned(Tuned::Log(1.0, 64.0)),
        trial: usize = count("iterations for each customer in a design's trial").or(15.0).tuned(Tuned::Log(2.0, 100.0)),
        trial_temperature: f64 = temperature("a trial's first; a cool one keeps most of the routes that it inherits")
            .or(0.15)
            .tuned(Tuned::Log(0.02, 2.0)),
        finalists: usize = count("designs that enter the halving: more forgive a poor trial, but each gets less time")
            .or(8.0)
            .tuned(Tuned::Log(1.0, 32.0)),
        first_temperature: f64 = temperature("of a long annealing").or(0.4).tuned(Tuned::Log(0.05, 4.0)),
        last_temperature: f64 = temperature("of a long annealing").or(0.02).tuned(Tuned::Log(0.001, 0.1)),
        removed: usize = count("the mean number of customers in a ruin; fewer where routes are short").or(10.0).tuned(Tuned::Log(5.0, 30.0)),
        rehoming: f64 = share(1.0, "the chance that a step hands a whole route to another facility")
            .or(0.05)
            .tuned(Tuned::Log(0.005, 0.4)),
    }
}
