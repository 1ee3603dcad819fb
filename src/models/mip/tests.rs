//! Every method against enumeration, on random programs with every kind of bound, in several units.

use std::fmt::Write;
use std::sync::Arc;

use hublab_core::input::{Origin, Table};
use hublab_formats::milp::lp;
use hublab_methods::linear::{Highs, Program, Row, Verdict};
use hublab_methods::model::{Outcome, Status};
use hublab_methods::{Rng, seeded};
use hublab_testing::{build, method_of, settings, tuples};
use rand::RngExt;

use super::Mip;

const INTEGERS: usize = 4;
/// Each integer takes its lower bound, and up to two values more.
const VALUES: usize = 3;
const NONE: f64 = f64::INFINITY;

/// Integers first, and then up to three blocks.
fn random_program(rng: &mut Rng) -> Program {
    let (mut program, is_binary) =
        (Program { offset: f64::from(rng.random_range(-9..9)), ..Program::default() }, rng.random_bool(0.5));
    let mut draw = |low: i32, high: i32| f64::from(rng.random_range(low..=high));
    for index in 0..INTEGERS {
        program.binary("y", &[index], draw(-5, 20), 0);
        let lower = if is_binary { 0.0 } else { draw(-1, 1) };
        program.variables[index] = program.variables[index].within((lower, lower + if is_binary { 1.0 } else { 2.0 }));
    }
    program.require(Row::at_most(Vec::from_iter((0..INTEGERS).map(|index| (index, draw(0, 3)))), draw(3, 9)));
    for block in 0..draw(0, 3) as usize {
        let own = Vec::from_iter((0..4).map(|index| program.continuous("x", &[block, index], draw(-3, 9))));
        for &variable in &own {
            let bounds = [(0.0, NONE), (0.0, NONE), (0.0, 6.0), (-4.0, 9.0), (-NONE, 9.0)][draw(0, 4) as usize];
            program.variables[variable] = program.variables[variable].within(bounds);
            if draw(0, 2) > 0.0 {
                program.require(Row::at_most([(variable, 1.0), (draw(0, 3) as usize, -draw(1, 8))], draw(0, 2)));
            }
        }
        for _ in 0..draw(0, 3) as usize {
            let terms =
                Vec::from_iter(own.iter().chain(&[draw(0, 3) as usize]).map(|&variable| (variable, draw(-1, 3))));
            let side = draw(1, 9);
            program.require(Row::between(side, terms, side + [0.0, 4.0, NONE][draw(0, 2) as usize]));
        }
    }
    program
}

/// Infinite if there is no solution, or no bound.
fn enumerated(program: &Program) -> f64 {
    let of_design = |steps: Vec<usize>| {
        let mut variables = program.variables.clone();
        for (variable, step) in variables.iter_mut().zip(steps) {
            let value = (variable.lower + step as f64).min(variable.upper);
            *variable = variable.within((value, value));
        }
        let solve = |unit: f64| {
            let mut highs = Highs::new(&variables, program.offset, unit, false);
            highs.add_rows(&program.rows, |variable| variable);
            (highs.solve(10.0) == Verdict::Optimal).then(|| highs.objective())
        };
        solve(1.0).unwrap_or_else(|| if solve(NONE).is_some() { -NONE } else { NONE })
    };
    tuples(INTEGERS, VALUES).map(of_design).fold(NONE, f64::min)
}

/// With money times `money`, which maximises if it is negative, and loads times `load`.
fn model(program: &Program, money: f64, load: f64, master: Option<&str>) -> Arc<Mip> {
    let unit = |variable: usize| if variable < INTEGERS { 1.0 } else { load };
    let sum = |terms: &mut dyn Iterator<Item = (usize, f64)>| {
        String::from_iter(
            terms.map(|(variable, factor)| format!(" {:+e} {}", factor / unit(variable), program.variables[variable])),
        )
    };
    let costs = sum(&mut program.variables.iter().map(|variable| money * variable.cost).enumerate());
    let mut text = format!("{}{costs} {:+e}\nst\n", if money < 0.0 { "max" } else { "min" }, money * program.offset);
    for row in program.rows.iter().filter(|row| !row.terms.is_empty()) {
        let terms = sum(&mut row.terms.iter().map(|term| (term.0, load * term.1)));
        writeln!(text, "{:e} <={terms} <= {:e}", load * row.lower, load * row.upper).unwrap();
    }
    text += "bounds\n";
    for (index, variable) in program.variables.iter().enumerate() {
        writeln!(text, "{:e} <= {variable} <= {:e}", variable.lower * unit(index), variable.upper * unit(index))
            .unwrap();
    }
    let mut values =
        hublab_formats::milp::draft(lp::read(&(text + "general\ny_1 y_2 y_3 y_4\nend"), &Origin::default()).unwrap())
            .values;
    master.into_iter().for_each(|pattern| values.set("master", pattern));
    Arc::new(build(values))
}

fn solve(model: &Arc<Mip>, method: &str, params: Table) -> Outcome {
    hublab_testing::solve(model, method_of::<Mip>(method), &settings::<Mip>(method, &params), 1)
}

#[test]
fn every_method_agrees_with_enumeration_in_any_unit_and_sense() {
    let (mut counts, mut hits, mut wrong) = ([0; 3], 0, Vec::new());
    for seed in 0..std::env::var("HUBLAB_TEST_SEEDS").map_or(80, |count| count.parse().unwrap()) {
        let rng = &mut seeded(seed);
        let mut program = random_program(rng);
        program.rows.retain(|row| !row.terms.is_empty());
        let (optimum, first) = (enumerated(&program), program.variables.get(INTEGERS).map(|_| "x_1_1"));
        let (money, load) =
            ([1.0, -1.0, 1e-6, -1e9][rng.random_range(0..4)], [1.0, 1.0, 1e-4, 1e7][rng.random_range(0..4)]);
        let kind = if optimum.is_finite() { 0 } else { 1 + usize::from(optimum < 0.0) };
        let expected = [Status::Optimal, Status::Infeasible, Status::Unbounded][kind];
        counts[kind] += 1;
        let gap = |outcome: &Outcome| outcome.objective.map(|own| (own / money - optimum) / optimum.abs().max(1.0));
        let cold = || Table::new().with("warm_start", false);
        for (method, params, master) in [
            ("milp", Table::new(), None),
            ("milp", cold(), None),
            ("benders", Table::new(), None),
            ("benders", cold(), None),
            ("benders", cold().with("threads", 2_usize), None),
            ("benders", Table::new().with("variant", "classical"), None),
            ("benders", cold(), Some("y_1")),
            ("benders", cold(), first),
        ] {
            let label = format!("seed {seed}, {method} {} {master:?}, {money} {load}", params.describe(""));
            let outcome = solve(&model(&program, money, load, master), method, params.with("time", 20.0));
            if outcome.status != expected || gap(&outcome).is_some_and(|gap| gap.abs() > 1e-5) {
                wrong.push(format!(
                    "{label}: {} {:?} {:?}, not {optimum}",
                    outcome.status, outcome.objective, outcome.bound
                ));
            }
        }
        for method in ["search", "ga", "sa", "ga-sa", "abc"] {
            let outcome =
                solve(&model(&program, money, load, None), method, Table::new().with("evaluations", 600_usize));
            let allowed = [Status::Feasible, Status::Unsolved, Status::Unbounded][kind];
            let most = if method == "search" { 1e-5 } else { NONE };
            if ![allowed, expected].contains(&outcome.status)
                || gap(&outcome).is_some_and(|gap| !(-1e-5..most).contains(&gap))
            {
                wrong.push(format!("seed {seed}, {method}: {} {:?}, not {optimum}", outcome.status, outcome.objective));
            }
            hits += usize::from(gap(&outcome).is_some_and(|gap| gap < 1e-5));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(counts.iter().all(|&count| count >= 3) && 10 * hits >= 9 * 5 * counts[0], "{counts:?} {hits}");
}
