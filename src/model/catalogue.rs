//! The methods that every model has.

use super::exact::{Benders, Milp};
use super::proof::{Exact, prove};
use super::{Method, Model, Run, Runner, custom};
use crate::input::Declared;
use crate::methods::evolution::{Metaheuristic, Workbench, abc::Abc, ga::Ga, ga_sa::GaSa, sa::Sa};
use crate::methods::{ExactBudget, THREADS};

macro_rules! built_in {
    ($($algorithm:ty,)*) => {
        const BUILT_IN: &[Method] = &[$(<$algorithm>::METHOD),*];

        fn built_in<M: Model>() -> impl Iterator<Item = Runner<M>> {
            [$(Runner { method: <$algorithm>::METHOD, run: <$algorithm>::run::<M> }),*].into_iter()
        }
    };
}

built_in! {
    Proved<Milp>,
    Proved<Benders>,
    Encoded<Ga>,
    Encoded<Sa>,
    Encoded<GaSa>,
    Encoded<Abc>,
    Search,
}

/// Those that every model has, with any that the program adds.
pub fn common_methods() -> impl Iterator<Item = Method> {
    BUILT_IN.iter().copied().chain(custom::methods())
}

pub fn runners<M: Model>() -> impl Iterator<Item = Runner<M>> {
    let added = custom::methods().map(|method| Runner { method, run: custom::run::<M> });
    built_in().chain(added).chain(M::own_methods())
}

struct Proved<E>(E);

impl<E: Exact> Proved<E> {
    const METHOD: Method = Method { keys: E::Options::KEYS, is_exact: true, ..Method::new(E::NAME, E::SUMMARY) };

    fn run<M: Model>(Run { model, settings, rng, tracker, .. }: Run<'_, M>) {
        prove::<M, E>(model, &E::Options::read(settings), ExactBudget::read(settings).gap, rng, tracker);
    }
}

struct Encoded<H>(H);

impl<H: Metaheuristic> Encoded<H> {
    const METHOD: Method = Method { keys: H::Options::KEYS, is_encoded: true, ..Method::new(H::NAME, H::SUMMARY) };

    fn run<M: Model>(Run { model, settings, rng, tracker, .. }: Run<'_, M>) {
        let encoding = model.encoding(M::EncodingOptions::read(settings));
        H::run(&mut Workbench { encoding, rng, tracker }, &H::Options::read(settings));
    }
}

struct Search;

impl Search {
    const METHOD: Method = Method {
        keys: &[THREADS],
        is_search: true,
        ..Method::new("search", "the model's own tuned heuristic; the default")
    };

    fn run<M: Model>(run: Run<'_, M>) {
        run.model.search_as_team(&M::SearchOptions::read(run.settings), run.rng, run.tracker);
    }
}
