//! Every exact method against exact arithmetic, on small random programs with big-Ms and mixed units.
//!
//! It is built into the library's tests, since a process for each solve would take most of the time.
//! `HUBLAB_TEST_MODELS` says how many programs to draw, and `HUBLAB_TEST_FIRST_SEED` from which seed on.

mod exact;
mod families;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::Arc;

use hublab_core::input::{Origin, Table, Value};
use hublab_formats::milp::lp;
use hublab_methods::model::{Outcome, Status};
use hublab_methods::seeded;
use hublab_testing::{build, method_of, settings, solve};
use rand::RngExt;
use rand::seq::SliceRandom;

use super::Mip;
use families::{Draft, FAMILIES, Family, two_stages};

const SECONDS: f64 = 3.0;
/// Twice the gap of a proof.
const TOLERANCE: f64 = 2e-6;

#[derive(Clone, Copy)]
enum Grade {
    Right,
    Unproved,
    False,
}

/// As an LP file in random units, with the factor on its objective. A negative one maximises.
fn written(draft: &mut Draft) -> (String, f64) {
    let (program, money) = (draft.program.clone(), draft.pick(&[1.0, 1.0, 1.0, -1.0, -1.0, 1e-4, -1e6]));
    let powers: &[i32] = draft.pick(&[&[0][..], &[0], &[0], &[-3], &[6], &[-3, 0, 0, 3, 6]]);
    let units =
        Vec::from_iter(program.variables.iter().map(|own| if own.is_integer() { 0 } else { draft.pick(powers) }));
    let number =
        |value: f64, power: i32| if value.is_finite() { format!("{value:+}e{power}") } else { format!("{value:+}") };
    let costs =
        program.variables.iter().zip(&units).map(|(own, unit)| format!(" {} {own}", number(money * own.cost, -unit)));
    let sense = if money < 0.0 { "max" } else { "min" };
    let mut text = format!("{sense}\n{} {:+}\nst\n", String::from_iter(costs), money * program.offset);
    for row in &program.rows {
        let power = if draft.pick(&[false, true]) { draft.pick(powers).min(3) } else { 0 };
        let terms =
            row.terms.iter().map(|&(at, own)| format!(" {} {}", number(own, power - units[at]), program.variables[at]));
        let (terms, [lower, upper]) =
            (String::from_iter(terms), [row.lower, row.upper].map(|side| number(side, power)));
        writeln!(text, " {lower} <={terms} <= {upper}").unwrap();
    }
    text += "bounds\n";
    for (own, &unit) in program.variables.iter().zip(&units) {
        writeln!(text, " {} <= {own} <= {}", number(own.lower, unit), number(own.upper, unit)).unwrap();
    }
    let integers =
        String::from_iter(program.variables.iter().filter(|own| own.is_integer()).map(|own| format!(" {own}")));
    let semis = String::from_iter(draft.semis.iter().map(|&at| format!(" {}", program.variables[at])));
    (format!("{text}general\n{integers}\nsemi\n{semis}\nend\n"), money)
}

fn grade(outcome: &Outcome, optimum: f64, money: f64) -> Grade {
    let slack = if optimum.is_finite() { TOLERANCE * optimum.abs().max(10.0) } else { 0.0 };
    let [objective, bound] = [outcome.objective, outcome.bound].map(|own| own.map(|value| value / money));
    let is_possible =
        objective.is_none_or(|own| own >= optimum - slack) && bound.is_none_or(|own| own <= optimum + slack);
    match outcome.status {
        _ if !is_possible => Grade::False,
        Status::Optimal if objective.is_some_and(|own| own <= optimum + slack) => Grade::Right,
        Status::Infeasible if optimum == f64::INFINITY => Grade::Right,
        Status::Unbounded if optimum == f64::NEG_INFINITY => Grade::Right,
        Status::Feasible | Status::Unsolved => Grade::Unproved,
        _ => Grade::False,
    }
}

#[test]
fn no_exact_method_gives_a_false_verdict_on_a_random_program() {
    assert_verdicts(&FAMILIES, 300);
}

#[test]
fn no_exact_method_gives_a_false_verdict_on_two_stages_of_any_kind() {
    assert_verdicts(&[("two stages", |draft| two_stages(draft, 2))], 80);
}

#[test]
fn a_shuffled_program_shows_its_first_stage_and_benders_proves_what_highs_does() {
    let mut decomposed = 0;
    for seed in 0..24 {
        let mut draft = Draft::new(seeded(seed));
        two_stages(&mut draft, 30);
        // Costs with no common divisor.
        draft.program.variables.iter_mut().for_each(|own| own.cost *= draft.rng.random_range(0.9..1.1));
        draft.program.rows.shuffle(&mut draft.rng);
        let model: Arc<Mip> = Arc::new(build(values_of(&written(&mut draft).0)));
        let masters = model.stages().is_master.iter().filter(|&&flag| flag).count();
        // Integers of a wide range join the master, unless the first stage is binary.
        if masters > draft.first_stage
            && draft.program.variables[draft.first_stage..].iter().any(|own| own.is_integer())
        {
            continue;
        }
        let limits = [
            ("benders", Table::new().with("fallback", false).with("time", 60.0)),
            ("milp", Table::new().with("time", 1.0)),
        ];
        let [benders, whole] = limits
            .map(|(method, params)| solve(&model, method_of::<Mip>(method), &settings::<Mip>(method, &params), 1));
        assert!(
            benders.status.is_proof() && (benders.status == whole.status || !whole.status.is_proof()),
            "seed {seed}"
        );
        if let Some(((own, other), bound)) = benders.objective.zip(whole.objective).zip(whole.bound) {
            let outside = own - own.clamp(other.min(bound), other.max(bound));
            assert!(outside.abs() <= TOLERANCE * own.abs(), "seed {seed}: {own}, not {other}");
            assert!(benders.metrics["blocks"] == 30.0 && masters <= draft.first_stage, "seed {seed}");
            decomposed += 1;
        }
    }
    assert!(decomposed >= 12, "{decomposed}");
}

fn values_of(text: &str) -> Table {
    hublab_formats::milp::draft(lp::read(text, &Origin::default()).unwrap()).values
}

fn assert_verdicts(families: &[Family], usual_count: usize) {
    let setting = |name: &str, usual: usize| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (count, first) = (setting("HUBLAB_TEST_MODELS", usual_count), setting("HUBLAB_TEST_FIRST_SEED", 0));
    let (mut grades, mut kinds) = (BTreeMap::<String, [usize; 3]>::new(), [0; 3]);
    let solvable = (first..).filter_map(|seed| {
        let ((family, draw), mut draft) = (families[seed % families.len()], Draft::new(seeded(seed as u64)));
        draw(&mut draft);
        draft.program.rows.retain(|row| !row.terms.is_empty());
        Some((seed, family, exact::optimum(&draft.program, &draft.semis)?, written(&mut draft), draft.first_stage))
    });
    for (seed, family, optimum, (text, money), first_stage) in solvable.take(count) {
        kinds[if optimum.is_finite() { 0 } else { 1 + usize::from(optimum < 0.0) }] += 1;
        let mut values = values_of(&text);
        if first_stage > 0 {
            values.set("master", Value::list((1..=first_stage).map(|own| format!("x_{own}"))));
        } else if seed % 10 == 0 {
            values.set("master", format!("x_{}", 1 + seed / 10 % 3));
        }
        let model: Arc<Mip> = Arc::new(build(values));
        if count == 1 {
            println!("{text}");
        }
        for (method, variant) in [("milp", None), ("benders", Some("accelerated")), ("benders", Some("classical"))] {
            for is_warm in [true, false] {
                let mut params = Table::new().with("warm_start", is_warm).with("time", SECONDS);
                variant.into_iter().for_each(|variant| params.set("variant", variant));
                // A cold run is Benders to the end.
                variant.into_iter().filter(|_| !is_warm).for_each(|_| params.set("fallback", false));
                let outcome = solve(&model, method_of::<Mip>(method), &settings::<Mip>(method, &params), 1);
                let solver = format!("{} {}", variant.unwrap_or(method), if is_warm { "warm" } else { "cold" });
                let grade = grade(&outcome, optimum, money);
                if let Some(word) = [None, Some("unproved"), Some("FALSE")][grade as usize] {
                    let Outcome { status, objective, bound, seconds, .. } = outcome;
                    let right = money * optimum;
                    println!(
                        "{word}: seed {seed}, {family}, {solver}: {status} {objective:?} {bound:?} in {seconds:.2} s, not {right}"
                    );
                }
                grades.entry(solver).or_default()[grade as usize] += 1;
            }
        }
    }
    println!("with an optimum, infeasible and unbounded: {kinds:?}\nright, unproved and false: {grades:?}");
    assert!(grades.values().all(|&[_, unproved, wrong]| wrong == 0 && 100 * unproved <= count));
}
