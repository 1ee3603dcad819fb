//! What a model may supply beyond its checker, and the methods that each part gives it.

use std::sync::Arc;

use hublab_core::input::{Declared, Key, Settings};
use hublab_core::milp::Milp;
use hublab_core::{Figure, Method, Plan};

use super::{Model, Restater, custom, exact};
use crate::benders::Decomposed;
use crate::evolution::{Encoding, Metaheuristic, Workbench, abc::Abc, ga::Ga, ga_sa::GaSa, sa::Sa};
use crate::linear::{Program, TooLarge};
use crate::milp::Formulation;
use crate::{Rng, THREADS, Tracker, Trouble};

/// Gives `ga`, `sa`, `ga-sa`, `abc` and every method that a program adds.
pub trait HasEncoding: Model {
    /// What those methods take on this model; `()` for nothing.
    type Options: Declared;

    /// How solutions are represented and varied.
    fn encoding(&self, options: Self::Options) -> impl Encoding<Solution = Self::Solution>;
}

/// Gives `milp`, `hublab export` and the MILP presets.
pub trait HasFormulation: Model {
    /// No solution costs less. Zero lets a proof end sooner, where it holds.
    const LEAST_OBJECTIVE: f64 = f64::NEG_INFINITY;

    /// The whole MILP, and the way between its points and solutions.
    fn formulation(&self) -> Result<(Program, impl Formulation<Solution = Self::Solution>), TooLarge>;

    /// The same instance with its costs, loads and times passed through `restater`, so that a proof depends on no unit.
    /// It has the same solutions, and none costs more.
    fn restate(&self, _restater: &mut Restater) -> Option<Self> {
        None
    }

    /// What outside solvers get, and the solution at a point of it.
    fn exported(&self) -> Exported<impl Fn(&[f64]) -> Self::Solution> {
        let (program, formulation) = self.formulation()?;
        Ok((program.to_milp(self.sense()), move |point: &[f64]| formulation.decode(point)))
    }
}

/// A MILP, and what turns a point of it into a solution.
pub type Exported<Decode> = Result<(Milp, Decode), TooLarge>;

/// Gives `benders`.
pub trait HasDecomposition: HasFormulation {
    /// The master, with a θ from [`Program::recourse`] for each subproblem, and the subproblems.
    fn decomposition(&self) -> Decomposed<'_, Self::Solution>;

    /// Why this instance has nothing to project out, if that is so. It is then solved whole.
    fn indivisibility(&self) -> Option<&'static str> {
        None
    }
}

/// Gives `search`, and the exact methods their warm start.
pub trait HasSearch: Model {
    /// What `search` takes on this model; `()` for nothing.
    type Options: Declared + Sync;
    /// The names of the figures that it reports.
    const FIGURES: &[(&str, Figure)] = &[];

    /// Offers solutions to the tracker until that says to stop. It must call [`Tracker::end_iteration`] and
    /// [`Tracker::count_evaluations`], or those budgets never run out.
    fn search(&self, options: &Self::Options, rng: &mut Rng, tracker: &mut Tracker<Self::Solution>);

    /// How long `search` runs before an exact method.
    fn warm_start_iterations(&self) -> u64;

    /// Whether `search` itself keeps this many threads busy. Otherwise it runs once on each.
    fn shares_search(&self, _threads: usize) -> bool {
        false
    }
}

/// Gives maps, network charts and the planner's pages.
pub trait HasPlan: Model {
    /// `solution` has passed the checker.
    fn plan(&self, solution: &Self::Solution) -> Plan;
}

/// One run of a method on an instance.
pub struct Run<'a, M: Model> {
    pub model: &'a Arc<M>,
    pub method: Method,
    /// Validated against all the options that the method has on this model.
    pub settings: &'a Settings,
    pub rng: &'a mut Rng,
    pub tracker: &'a mut Tracker<M::Solution>,
}

/// Runs an exact method on an instance.
pub type Prover<'a, M> = &'a mut dyn FnMut(&Arc<M>, &mut Tracker<<M as Model>::Solution>);

type Priced<M> = (f64, <M as Model>::Solution);
type Runner<M> = (Method, fn(Run<'_, M>));
type Search<M> = fn(&M, &mut Rng, &mut Tracker<<M as Model>::Solution>);
type PointOf<'a> = &'a dyn Fn(&Milp) -> Result<Vec<f64>, String>;
type PartsProof<M> =
    fn(&Arc<M>, Option<&Priced<M>>, f64, Prover<'_, M>, &mut Tracker<<M as Model>::Solution>) -> Result<(), Trouble>;

/// What proofs need of a model whose numbers may be anything, as a user's own MILP's are.
pub struct Safeguards<M: Model> {
    /// The size of the costs that make up a solution's objective, which may cancel.
    pub magnitude: fn(&M, f64, &M::Solution) -> f64,
    /// Ends the run before the method starts, if one LP settles it or the objective has no bound. Returns whether it did.
    pub settle: fn(&M, Method, &mut Tracker<M::Solution>) -> bool,
    /// Whether its numbers are beyond HiGHS's tolerances, so that it can only be proved in parts.
    pub defeats_highs: fn(&M) -> bool,
    /// Proves to a gap, given any known solution, an instance that the method cannot settle whole.
    pub prove_in_parts: PartsProof<M>,
}

/// A model's search under its usual options.
pub(super) struct WarmStart<M: Model> {
    pub iterations: fn(&M) -> u64,
    pub alone: Search<M>,
    pub as_team: Search<M>,
}

pub(super) struct Export<M: Model> {
    pub milp: fn(&M) -> Result<Milp, TooLarge>,
    pub decode: fn(&M, PointOf<'_>) -> Result<M::Solution, String>,
    pub least_objective: f64,
}

/// The optional traits of a model, as in `Capabilities::default().formulation().encoding()`.
pub struct Capabilities<M: Model> {
    pub(super) runners: Vec<Runner<M>>,
    pub(super) encoding_keys: &'static [Key],
    pub(super) search_keys: &'static [Key],
    pub(super) warm_start: Option<WarmStart<M>>,
    pub(super) export: Option<Export<M>>,
    pub(super) plan: Option<fn(&M, &M::Solution) -> Plan>,
    pub(super) safeguards: Option<Safeguards<M>>,
}

/// Each built-in method, with what it needs of a model.
pub(super) const NEEDS: [(&str, &str); 7] = [
    (exact::MILP.name, "a formulation"),
    (exact::BENDERS.name, "a decomposition"),
    (Ga::NAME, "an encoding"),
    (Sa::NAME, "an encoding"),
    (GaSa::NAME, "an encoding"),
    (Abc::NAME, "an encoding"),
    (SEARCH.name, "a search of its own"),
];

const SEARCH: Method = Method {
    keys: &[THREADS],
    is_search: true,
    ..Method::new("search", "the model's own tuned heuristic; the default")
};

impl<M: Model> Default for Capabilities<M> {
    fn default() -> Self {
        let (warm_start, export, plan, safeguards) = Default::default();
        Self { runners: Vec::new(), encoding_keys: &[], search_keys: &[], warm_start, export, plan, safeguards }
    }
}

/// On all the run's threads: as one search if the model can, and else as one on each.
fn search_as_team<M: HasSearch>(model: &M, options: &M::Options, rng: &mut Rng, tracker: &mut Tracker<M::Solution>) {
    if model.shares_search(tracker.team().size) {
        model.search(options, rng, tracker);
    } else {
        tracker.spread(rng, |rng, tracker| model.search(options, rng, tracker));
    }
}

impl<M: Model> Capabilities<M> {
    /// A method that only this model has.
    #[must_use]
    pub fn method(mut self, method: Method, run: fn(Run<'_, M>)) -> Self {
        self.runners.push((method, run));
        self
    }

    fn metaheuristic<H: Metaheuristic>(self) -> Self
    where
        M: HasEncoding,
    {
        let method = Method { keys: H::Options::KEYS, is_encoded: true, ..Method::new(H::NAME, H::SUMMARY) };
        self.method(method, |Run { model, settings, rng, tracker, .. }| {
            let encoding = model.encoding(M::Options::read(settings));
            H::run(&mut Workbench { encoding, rng, tracker }, &H::Options::read(settings));
        })
    }

    /// Declares [`HasFormulation`].
    #[must_use]
    pub fn formulation(self) -> Self
    where
        M: HasFormulation,
    {
        let export = Export {
            milp: |model: &M| Ok(model.exported()?.0),
            decode: |model, point_of| {
                let (milp, solution_at) = model.exported().map_err(|error| error.to_string())?;
                Ok(solution_at(&point_of(&milp)?))
            },
            least_objective: M::LEAST_OBJECTIVE,
        };
        Self { export: Some(export), ..self }.method(exact::MILP, exact::run_milp)
    }

    /// Declares [`HasDecomposition`].
    #[must_use]
    pub fn decomposition(self) -> Self
    where
        M: HasDecomposition,
    {
        self.method(exact::BENDERS, exact::run_benders)
    }

    /// Declares [`HasEncoding`].
    #[must_use]
    pub fn encoding(self) -> Self
    where
        M: HasEncoding,
    {
        let own = Self { encoding_keys: M::Options::KEYS, ..self };
        let own = own.metaheuristic::<Ga>().metaheuristic::<Sa>().metaheuristic::<GaSa>().metaheuristic::<Abc>();
        custom::methods().fold(own, |own, method| own.method(method, custom::run::<M>))
    }

    /// Declares [`HasSearch`].
    #[must_use]
    pub fn search(self) -> Self
    where
        M: HasSearch,
    {
        let warm_start = WarmStart {
            iterations: M::warm_start_iterations,
            alone: |model, rng, tracker| model.search(&M::Options::usual(), rng, tracker),
            as_team: |model, rng, tracker| search_as_team(model, &M::Options::usual(), rng, tracker),
        };
        Self { search_keys: M::Options::KEYS, warm_start: Some(warm_start), ..self }.method(
            Method { figures: M::FIGURES, ..SEARCH },
            |run| {
                search_as_team(&**run.model, &M::Options::read(run.settings), run.rng, run.tracker);
            },
        )
    }

    /// Declares [`HasPlan`].
    #[must_use]
    pub fn plan(self) -> Self
    where
        M: HasPlan,
    {
        Self { plan: Some(M::plan), ..self }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn safeguards(self, safeguards: Safeguards<M>) -> Self {
        Self { safeguards: Some(safeguards), ..self }
    }
}
