//! MPS and LP files mean what the programs that wrote them mean. A bar stands for the end of a line.

use crate::support::*;

/// The optimum is 12.
const MPS: &str =
    "NAME m|ROWS| N cost| G need|COLUMNS| x cost 3 need 1| y cost 5 need 1|RHS| rhs need 4|BOUNDS| UP b x 9|ENDATA";

fn solve(name: &str, text: &str) -> Ended {
    Folder::new().write(name, text.replace('|', "\n")).hublab(&format!("solve {name} --method milp --json"))
}

#[track_caller]
fn assert_optima(name: &str, cases: &[(&str, f64)]) {
    for (text, optimum) in cases {
        let found = solve(name, text).json();
        let is_right = found["objective"].as_f64().is_some_and(|own| (own - optimum).abs() < 1e-6);
        assert!(is_right && found["status"] == "optimal", "{text}: {found}");
    }
}

#[test]
fn lp_is_read_as_each_program_writes_it() {
    assert_optima(
        "m.lp",
        &[
            // CBC's only upper bound, GLPK's constant, and Gurobi's level.
            (
                "Minimize|obj: -3 sell + 2 buy|Subject To|c: sell - buy <= 4|Bounds|sell <= 10| sell Free|buy <= 20|End",
                -18.0,
            ),
            (
                "Minimize| c: + 40 a + 55 b|\\* constant term = 500 *\\|Subject To| + 3 a + 5 b >= 17|Generals| a| b|End",
                705.0,
            ),
            ("Maximize| c: + a|\\* constant term = -2.5 *\\|Subject To| r: + a <= 3|End", 0.5),
            ("Maximize| 5 a + 3 c|Subject To| a + c <= 9|Lazy Constraints 2| late: a <= 6|End", 39.0),
            ("min| 4 e1 + 7 E2 + 5 x|st| 2 e1 + 5 E2 + 3 x >= 13| e1 + E2 <= 2|General| e1 E2 x|End", 19.0),
            ("max| a|Subject  To| a <= 7|lazy\tconstraints| a <= 2|End", 2.0),
            ("max| x + st|st| x <= 1| st + x <= 4| max + x <= 9|End", 4.0),
            ("max| x|st| c-1: x <= 7|Binary| x|Bounds| x <= 5|End", 1.0),
            ("min| x|st| x >= -4|Bounds| x >= 0| x free|End", -4.0),
        ],
    );
}

#[test]
fn a_hyphen_is_part_of_a_name_as_scip_writes_it_and_a_minus_between_variables() {
    assert_optima(
        "m.lp",
        &[
            ("Minimize| Obj: +4 north-east +7 north-west|Subject to| c: +1 north-east +1 north-west >= +10|End", 40.0),
            (
                "Minimize| Obj: +4 a +7 b +2 a-b +3 a+b|Subject to| c: +1 a +1 b +1 a-b +1 a+b >= +3|Bounds| 0 <= a-b <= 1|End",
                8.0,
            ),
            ("Maximize| 4sold-3made|Subject To| sold-made<=4| made<=10|End", 26.0),
            ("Maximize| 4 sold - 3 made|Subject To| sold-made <= 4| 2 sold-2 made <= 8| made <= 10|End", 26.0),
        ],
    );
    for text in ["min| 4 a-b + 7 b-a|st| a-b + b-a >= 1|End", "min| x + 2 x-1|st| x + x-1 >= 1|End"] {
        solve("m.lp", text).exits(2).says("m.lp:2").says("can be one name or a difference");
    }
}

#[test]
fn lp_with_two_meanings_or_a_part_that_would_be_dropped_is_refused() {
    for (tail, says) in [
        ("Bounds| 1 <= x <= 5| x free|End", "m.lp:7: `x` is free, but has a bound"),
        ("Bounds| 0 <= x <= 5| x free|End", "`x` is free, but has a bound"),
        (" d: 1 <= x >= 0|End", "must point the same way"),
        ("End|General| x", "after `End`"),
        ("general|bin|x|end", "can be a heading or the variable"),
        (
            "\\   [bounddisjunction] <semicont_x>: bounddisjunction(<x> <= 0, <x> >= 2);|End",
            "SCIP left this constraint out",
        ),
        ("Generals| x|Scenario dear|Bounds| x <= 1|End", "scenarios are not supported"),
        ("PWLObj| x: (1, 1) (2, 3)|End", "piecewise-linear"),
        ("Minimize| x|End", "several objectives"),
    ] {
        solve("m.lp", &format!("Maximize| x + bin|Subject To| c: x + bin <= 4.5|{tail}")).exits(2).says(says);
    }
}

#[test]
fn mps_is_read_as_each_program_writes_it() {
    let with_constant = MPS.replace("rhs need 4", "rhs need 4 cost 100");
    let fixed = "NAME|ROWS| N  cost      $ the total| G  need|COLUMNS|    plant 1   cost      3|              need      1|\
                 RHS|              need      4|ENDATA";
    assert_optima(
        "m.mps",
        &[
            (&with_constant, -88.0),
            (&format!("* Non-zeros:  4|* Format:     Free MPS|{with_constant}"), 112.0),
            (
                "NAME|ROWS| N c| E r|COLUMNS| $net r 1 c 1| make r 7 $ remark|RHS| s r 20|BOUNDS| FR b $net| UP b make 10|ENDATA",
                -50.0,
            ),
            (&MPS.replace(" G need", " N spare| G need").replace(" y cost", " y spare -9| y cost"), 12.0),
            (&MPS.replace("UP b x 9", "UP b x -1| MI b x"), 22.0),
            (&MPS.replace('|', "| "), 12.0),
            (fixed, 12.0),
        ],
    );
}

#[test]
fn mps_with_two_meanings_or_a_part_that_would_be_dropped_is_refused() {
    for (old, new, says) in [
        (" y cost", " x cost 1| y cost", "m.mps:7: the cost of `x` is given twice"),
        ("|RHS", "| x need 2|RHS", "m.mps:8: the entry of `x` in `need` is given twice"),
        ("need 4", "need 4| rhs need 5", "the RHS value of `need` is given twice"),
        ("need 4", "need 4| peak need 5", "`peak` is a second RHS set"),
        ("BOUNDS", "RANGES| a need 1| c need 2|BOUNDS", "second RANGES set"),
        ("x 9", "x 9| UP other y 1", "second BOUNDS set"),
        ("x 9", "x 9| UP b x 2", "a bound of `x` is given twice"),
        ("x 9", "x -1", "m.mps:11: `x` has a negative upper bound and no lower one"),
        (" N cost", " N cost 2 1 0 0", "several objectives"),
        ("ENDATA", "ENDATA|NAME m|QUADOBJ| x x 2|ENDATA", "quadratic terms"),
    ] {
        solve("m.mps", &MPS.replace(old, new)).exits(2).says(says);
    }
    let too_long = "NAME|ROWS| N  cost|COLUMNS|    plant 1   cost      3|    plant 102  cost      5|ENDATA";
    solve("m.mps", too_long).exits(2).says("m.mps:6: a name or a number runs out of its field");
}

#[test]
fn a_milp_solver_is_told_the_files_own_sense_or_the_run_is_refused() {
    let experiment = |top: &str, input: &str| {
        format!(
            "model = 'external'\n{top}\n[[instances]]\nfiles = 'm.lp'\n[[solvers]]\nname = 'mine'\ninput = '{input}'\n\
             command = ['sh', '-c', 'echo \"{{\\\"objective\\\": $(test $1 = max && echo 51 || echo 6)}}\"', 'sh', '{{sense}}', \
             '{{instance}}', '{{solution}}']\nvariables = '(?<name>\\S+) (?<value>\\S+)'"
        )
    };
    let folder = Folder::with(&experiment("", "milp"));
    folder.write("m.lp", "Maximize\n a + b\nSubject To\n a + b <= 3\nSOS\n one: S1:: a:1 b:2\nEnd\n");
    folder.hublab("run e.toml").exits(2).says("SOS constraints").says("input = \"native\"");
    assert_eq!(folder.write("e.toml", experiment("", "native")).run(0)[0]["objective"], "51");
    folder
        .write("m.lp", "Minimize\n a\nSubject To\n a >= 3\nEnd\n")
        .write("e.toml", experiment("maximize = true", "milp"));
    folder.hublab("run e.toml").exits(2).says("says that it minimises");
}
