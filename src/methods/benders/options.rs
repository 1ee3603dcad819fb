//! The accelerations of Benders decomposition, each of which can be turned off.

use hublab_core::input::{Key, Kind, Tuned, choice, settings};

use crate::THREADS;

choice! {
    pub enum Variant { Accelerated = "accelerated", Classical = "classical" }
}

settings! {
    pub struct Options {
        variant: Variant = Variant::key("turns the six flags below all on, or all off"),
        single_tree: Option<bool> =
            flag("adds cuts within one branch-and-bound tree, instead of re-solving an integer master"),
        multi_cut: Option<bool> = flag("adds a cut for each group of subproblems, instead of their sum"),
        pareto_cuts: Option<bool> = flag("picks the cuts that are strongest at a core point"),
        elimination: Option<bool> =
            flag("drops variables that bounds rule out, and tries each design where a large tree leaves few; needs `single_tree`").only_if("single_tree != false"),
        warm_start: Option<bool> = flag("starts from a short run of `search`"),
        fallback: Option<bool> = flag("on a model of your own, lets HiGHS solve it whole where the decomposition does not pay"),
        threads: usize = THREADS,
    }
}

const fn flag(help: &'static str) -> Key {
    Key::of(Kind::Flag, help).tuned(Tuned::Choices)
}

#[derive(Debug, Clone, Copy)]
pub struct Accelerations {
    pub single_tree: bool,
    pub multi_cut: bool,
    pub pareto_cuts: bool,
    pub elimination: bool,
    pub warm_start: bool,
    pub fallback: bool,
}

impl Options {
    pub fn accelerations(&self) -> Accelerations {
        let is_on = |flag: Option<bool>| flag.unwrap_or(self.variant == Variant::Accelerated);
        Accelerations {
            single_tree: is_on(self.single_tree),
            multi_cut: is_on(self.multi_cut),
            pareto_cuts: is_on(self.pareto_cuts),
            elimination: is_on(self.elimination),
            warm_start: is_on(self.warm_start),
            fallback: is_on(self.fallback),
        }
    }
}
