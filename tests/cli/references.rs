//! Known values and joined files are read however they are spelt, or refused.

use crate::canned::*;
use crate::support::*;

fn with_references(text: &str) -> Folder {
    let folder = canned("", &[("mine", "1500 2500")], "");
    folder.edit("e.toml", "'p?.txt'", "'p?.txt'\nreference = 'known.csv'").write("known.csv", text);
    folder
}

#[test]
fn a_reference_file_with_one_meaning_is_read() {
    for text in [
        "instance,objective\np1,1200\np2,2000\n",
        "instance,objective\np1.txt,1200*\np2.txt,2000\n",
        "Best known values\n\nInstance;Objective\nP1.TXT;1200,0\n\nP2;2000\n",
        "Name\tBest known\tYear\np1\t1200\t1999\np2\t2000\t2004\np3\t7\t2004\n",
        "p1 1200\np2 2000\n",
    ] {
        assert_eq!(column(&with_references(text).run(0), "gap_percent"), ["25", "25"], "{text}");
    }
    for text in ["instance,objective\np1,1200\n", "instance,objective\np1,1200\np2,\np3,5\n"] {
        assert_eq!(column(&with_references(text).run(0), "reference_kind"), ["supplied", "best run"], "{text}");
    }
}

#[test]
fn any_other_reference_file_is_refused_with_the_cause() {
    for (text, cause) in [
        ("instance,objective\nq1,1200\nq2,2000\n", "`p1.txt` matches no row of known.csv"),
        ("instance,objective\np1,1200\np02,2000\n", "add a row for `p2.txt`"),
        ("instance,objective\nelsewhere/p1.txt,1200\n", "`p1.txt` matches no row"),
        ("instance,objective\np1,about 1200\np2,2000\n", "known.csv:2: `about 1200` is no number"),
        ("instance,lower,upper\np1,1100,1200\n", "must be `objective`"),
        ("graph,objective\np1,1200\n", "name one `instance`"),
        ("instance,objective\np1,1200\np1,1300\n", "an earlier row has the same instance"),
    ] {
        with_references(text).hublab("run e.toml").exits(2).says(cause);
    }
    let folder = with_references("p1 1200\np2 2000\n");
    folder.edit("e.toml", "reference =", "cases = [{ reference = 'low' }]\nreference =");
    folder.hublab("run e.toml").exits(2).says("`reference` must be a number");
    let folder = with_references("instance,hub,objective\np1,2,1200\n");
    folder.edit("e.toml", "reference =", "grid = { hubs = [2, 3] }\nreference =");
    folder.hublab("run e.toml").exits(2).says("fits both `p1.txt hubs=2` and `p1.txt hubs=3`");
    folder.edit("known.csv", "hub", "Hubs");
    assert_eq!(column(&folder.run(0), "reference"), ["1200", "1500", "2500", "2500"]);
}

const JOINED: &str = "[[tables]]\nname = 't'\nrows = 'instance'\nvalues = 'count()'\njoin = 'paper.csv'";

#[test]
fn a_join_forgives_spelling_and_names_what_it_cannot_match() {
    let folder = canned("", &[("mine", "10 20 30 40")], JOINED);
    folder.write("paper.csv", "Instance;printed\np1.txt;11\nP2.TXT;22\np3;33*\np9;99\n").run(0);
    assert_eq!(column(&folder.table("t"), "printed"), ["11", "22", "33", ""]);
    let page = folder.read("results/e/tables/t.md");
    assert!(page.contains("no match for 1 row (p4.txt)") && page.contains("with no match here (p9)"), "{page}");
    folder
        .write("paper.csv", "instance,printed\nq1,11\n")
        .hublab("run e.toml")
        .exits(2)
        .says("no row of paper.csv (q1)");
}

#[test]
fn names_that_are_the_same_number_do_not_share_a_joined_row() {
    let sets = "[[instances]]\nname = '1.1'\n[[instances]]\nname = '1.10'\n";
    let folder = Folder::with(&scripted("", r#"echo '{"objective": 1}'"#, "", &format!("{sets}{JOINED}")));
    folder.write("paper.csv", "instance,printed\n1.10,7\none,3\n").run(0);
    assert_eq!(column(&folder.table("t"), "printed"), ["3", "", ""]);
}

#[test]
fn naming_the_master_does_not_make_another_problem() {
    let folder = Folder::with(
        r#"model = 'mip'
        instances = [{ name = 'split', files = 'depots.lp', params = { master = 'open_*' } }, { name = 'whole', files = 'depots.lp' }]
        solvers = [
            { method = 'benders', instances = ['split'] },
            { command = ['echo', '{"objective": 240, "solution": {"open_b": 1, "ship_b": 10}}'], instances = ['whole'] },
        ]"#,
    );
    folder.write(
        "depots.lp",
        "Minimize\n cost: 100 open_a + 160 open_b + 5 ship_a + 8 ship_b\nSubject To\n need: ship_a + ship_b = 10\n \
         a: ship_a - 10 open_a <= 0\n b: ship_b - 10 open_b <= 0\nBinary\n open_a open_b\nEnd\n",
    );
    assert!((number(&folder.run(0)[1], "gap_percent") - 60.0).abs() < 1e-6);
    folder.hublab("verify results/e").exits(0);
}
