//! A claim holds only where it was tested and could have failed.

use crate::canned::*;
use crate::support::*;

#[test]
fn a_claim_across_draws_says_on_how_many_it_holds() {
    let folder = canned("", &[("a", "1 1 1 1 9"), ("b", "2 2 2 2 2")], "");
    folder
        .assert_claims(&[
            ("across = 'instance'\nnever_worse = ['a', 'b']", "does not hold", "It holds on 4 of 5"),
            ("across = 'instance'\nholds = 'min(objective) <= 2'", "holds", "It holds on 5 of 5"),
        ])
        .says("holds on 4 of 5");
    let claims = folder.csv("results/e/claims.csv");
    assert_eq!([column(&claims, "holds_on"), column(&claims, "tested_on")], [["4", "5"], ["5", "5"]]);
    assert!(claims[0]["evidence"].contains("p5.txt"), "{claims:?}");
}

#[test]
fn a_claim_of_a_paper_has_its_source_its_readings_and_what_it_needs() {
    let folder = canned("", &[("a", "1 1 1 1 9"), ("b", "2 2 2 2 2")], "");
    let claim = |keys: &str, limit: u32| format!("{keys}\nholds = 'min(objective) <= {limit}'");
    let (read, both) = ("source = 'table 2'\nreadings = 'solver'", "readings = 'solver'\nacross = 'instance'");
    folder
        .assert_claims(&[
            (&claim(read, 1), "depends on the reading", "(does not hold)"),
            (&claim(read, 2), "holds", "The readings agree. With a"),
            (&claim(both, 1), "depends on the reading", "it holds on 4 of 5"),
            (&claim(both, 0), "does not hold", "it holds on 0 of 5"),
            (
                &claim("source = 'figure 1'\nneeds = 'their data'", 0),
                "not testable",
                "It needs their data. Without that (does not hold)",
            ),
        ])
        .says("[holds] x (table 2)");
    assert_eq!(column(&folder.csv("results/e/claims.csv"), "source"), ["table 2", "table 2", "", "", "figure 1"]);
    folder.hublab("index results").exits(0);
    let tallies = "1 holds, 1 depends on the reading, 1 not testable; of our own, 1 does not, 1 depends on the reading";
    assert!(folder.read("results/pages/e/README.md").contains(tallies));
    folder.run_with(&format!("[[claims]]\nstatement = 'x'\n{}", claim("needs = 'y'\nrequired = true", 1))).exits(2);
}

#[test]
fn evidence_may_be_the_authors_sentence_with_the_runs_figures_in_it() {
    let folder = canned("", &[("a", "1 1 1 1 9000"), ("b", "2 2 2 2 2")], "");
    let claim = |keys: &str, words: &str| format!("{keys}\nholds = 'max(objective) <= 2'\nevidence = '{words}'");
    let (each, ratio) =
        ("for_each = 'instance'", "The worst is {max(objective)}, {round(max(objective) / 7, 3)} times 7");
    folder.assert_claims(&[
        (&claim(each, ratio), "does not hold", "The worst is 9,000, 1,285.714 times 7."),
        (
            &claim(&format!("{each}\nreadings = 'solver'"), "For {solver}, on {held} of {cases}."),
            "depends on the reading",
            "For a, on 4 of 5. For b, on 5 of 5.",
        ),
        (&claim("where = 'objective > 1e6'", "Fine"), "undecided", "There are no runs that match."),
    ]);
    for (words, problem) in [("{max(objectiv)}", "did you mean `objective`"), ("{max(objective)", "is not closed")] {
        folder.run_with(&format!("[[claims]]\nstatement = 'x'\n{}", claim("", words))).exits(2).says(problem);
    }
}

#[test]
fn default_evidence_states_each_figure_and_quotes_a_condition_that_words_would_garble() {
    let folder = canned("", &[("a", "1 3"), ("b", "2 8")], "");
    folder.assert_claims(&[
        (
            "holds = \"10 * min(objective, solver == 'a') > max(objective)\"",
            "holds",
            "The least objective of a is 1, and the greatest objective is 8.",
        ),
        ("holds = 'count(seed, objective > 1) == 3'", "holds", "In 3 runs the objective is above 1."),
        ("holds = 'mean(not objective / 2 > 1) == 0.5'", "holds", "In 50% of the runs `not objective / 2 > 1` holds."),
    ]);
}

#[test]
fn stand_ins_differ_and_a_claim_on_one_alone_says_so() {
    let folder = Folder::with(
        "model = 'green-hub'\n[[instances]]\ngenerator = 'plain'\nparams = { nodes = 6, hubs = 2 }\n\
         grid = { stand_in = [1, 2] }\n[[solvers]]\nmethod = 'benders'\n",
    );
    folder.assert_claims(&[
        ("holds = 'min(objective) < max(objective)'", "holds", ""),
        ("where = 'stand_in == 2'\nholds = 'objective > 0'", "holds", "This rests on one draw of the generator."),
    ]);
    assert!(!folder.csv("results/e/claims.csv")[0]["evidence"].contains("one draw"));
}

#[test]
fn a_group_with_nothing_to_compare_does_not_hold() {
    let folder = canned("", &[("a", "1 5 7"), ("b", "1 unsolved unsolved")], "");
    let agree = "for_each = 'instance'\nholds = 'close(min(objective), max(objective))'";
    folder.assert_claims(&[
        (&format!("where = 'count(objective)'\n{agree}"), "holds", "1 of 1 group, leaving out 2 groups"),
        (&format!("where = \"solver == 'a'\"\n{agree}"), "undecided", "nothing to compare"),
    ]);
}

#[test]
fn a_lead_short_of_significance_is_not_shown_and_a_significant_loss_does_not_hold() {
    let solvers = [("a", "10 10 10 10 10 10 10 10"), ("b", "11 12 13 14 15 4 3 18"), ("c", "1 2 3 4 5 6 7 8")];
    canned("", &solvers, "").assert_claims(&[
        ("beats = ['a', 'b']", "not shown", "a is better than b on 6 instances"),
        ("beats = ['a', 'c']", "does not hold", "worse on 8"),
        ("beats = ['c', 'a']", "holds", "Wilcoxon p"),
    ]);
}

#[test]
fn times_closer_than_the_resolution_decide_nothing() {
    let slow =
        "[[solvers]]\nname = 'slow'\ncommand = ['sh', '-c', 'sleep 1.5; echo 1']\ncapture = { objective = '(1)' }";
    let folder = Folder::with(&scripted("", r#"echo '{"objective": 1}'"#, "", slow));
    let faster = "holds = \"mean(seconds, solver == 'mine') < mean(seconds, solver == 'slow')\"";
    folder.assert_claims(&[
        (faster, "holds", "The mean time of mine is"),
        (&format!("{faster}\nresolution = 100"), "undecided", "differences below 100 s decide nothing"),
    ]);
}

#[test]
fn only_proved_values_refute_a_trend() {
    for (status, verdict, evidence) in [
        ("feasible", "undecided", "but with no proof on 2 of 2 instances, a missed optimum could be the cause."),
        ("optimal", "does not hold", "1 at 1, 2 at 2."),
    ] {
        let script = format!(r#"echo "{{\"objective\": $1, \"status\": \"{status}\"}}" "#);
        let experiment = scripted("", &script, "'{size}'", "").replace("name = 'one'", "grid = { size = [1, 2] }");
        Folder::with(&experiment).assert_claims(&[("falls_with = 'size'", verdict, evidence)]);
    }
}
