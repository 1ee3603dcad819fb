//! Bad input is named, with its place and a remedy, before anything runs.

use crate::support::*;

#[test]
fn a_habit_from_elsewhere_gets_its_remedy() {
    let folder = Folder::with(SMALL);
    folder.write("a.lp", "min\n x\nst\n x >= 1\nend").write("s.json", r#"{"x": 1}"#).run(0);
    for (command, remedy) in [
        ("check s.json a.lp", "name the instance first"),
        ("solve a.lp --set evaluations=5", "use --param"),
        ("solve a.lp --param master=x", "use --set"),
        ("query results/e --values 'mean(gap)'", "is a limit; write `gap_percent`"),
        ("query results/e --values 'mean(memory)'", "did you mean `memory_mib`?"),
        ("query results/e --values 'mean(evaluations)'", "is a limit; write `evaluations_used`"),
        ("query results/e --values 'count(*)'", "`count()`"),
        ("query results/e --values 'count(hit && solved)'", "with `and`"),
        ("query results/e --values 'count(solver == ga)'", "it is a value of `solver`, so put it in quotes"),
    ] {
        folder.hublab(command).exits(2).says(remedy);
    }
}

#[test]
fn a_mistake_in_an_experiment_gives_its_line_and_a_remedy() {
    let mistakes = [
        ("population = 20", "popluation = 20", "e.toml:13: unknown key `popluation`; did you mean `population`?"),
        ("seeds = 2", "seds = 2", "e.toml:2: unknown key `seds`; did you mean `seeds`?"),
        ("\"ga\"", "\"gaa\"", "e.toml:12: unknown method `gaa`; did you mean `ga`?"),
        ("green-hub", "green_hub", "e.toml:1: unknown model `green_hub`; did you mean `green-hub`?"),
        ("hubs = [2, 3]", "hbus = [2, 3]", "e.toml:8: unknown key `hbus`; did you mean `hubs`?"),
        ("[2, 3]", "[2, 30]", "e.toml:8: `hubs` is 30, but there are only 12 nodes"),
        ("[2, 3]", "2", "e.toml:8: `grid.hubs` must list"),
        ("= 20", "= -1", "e.toml:13: `population` must be an integer from 2"),
        ("evaluations = 2000", "time = nan", "e.toml:4: `time` must be a number"),
        ("generator = \"plain\"", "files = 'none/*.txt'", "e.toml:6: no file matches"),
        ("seeds = 2", "seeds = ", "e.toml:2: not valid TOML"),
        ("seeds = 2", "title = \"\\alpha\"", "put text with a backslash in 'single quotes'"),
        (
            "= 20 }",
            "= 20 }\nmaximize = true",
            "e.toml:14: `maximize` is no key of `solvers`, but of the table around it",
        ),
        ("seeds = 2", "seeds = 1e12", "above the limit of 2000000"),
        (
            "= 20 }",
            "= 20 }\n[[tables]]\nname = 't'\nvalues = 'mean(objectiv)'",
            "e.toml:16: unknown column `objectiv` in `mean(objectiv)`; did you mean `objective`?",
        ),
        (
            "= 20 }",
            "= 20 }\n[[tables]]\nname = '../t'\nvalues = 'count()'",
            "e.toml:15: `../t` cannot be a file's name",
        ),
        (
            "= 20 }",
            "= 20 }\n[profiles.unused]\nlimits = { tme = 1 }",
            "e.toml:15: unknown key `tme`; did you mean `time`?",
        ),
        (
            "= 20 }",
            "= 20 }\n[[solvers]]\ncommand = ['no-such-program']",
            "e.toml:15: program `no-such-program` was not found",
        ),
        (
            "= 20 }",
            "= 20 }\n[[solvers]]\ncommand = ['echo', '{sede}']",
            "unknown placeholder `{sede}`; did you mean `seed`?",
        ),
    ];
    for (right, wrong, message) in mistakes {
        let at = SMALL.rfind(right).unwrap();
        let folder = Folder::with(&[&SMALL[..at], wrong, &SMALL[at + right.len()..]].concat());
        folder.hublab("run e.toml").exits(2).says(message);
        assert!(!folder.path("results").exists(), "{wrong}");
    }
}

#[test]
fn absurd_sizes_are_refused_at_once() {
    let levels: String = ('a'..='l').map(|key| format!("{key} = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9], ")).collect();
    let folder = Folder::with(&scripted("", "true", "", &format!("grid = {{ {levels} }}")));
    folder.hublab("plan e.toml").exits(2).says("1000000000000 jobs");
    folder.write("huge.txt", "1000000000\n1 2\n").hublab("solve huge.txt").exits(2).says("limit of 10000");
    folder
        .write("huge.vrp", "DIMENSION : 1000000000\n")
        .hublab("solve huge.vrp")
        .exits(2)
        .says("huge.vrp:1: DIMENSION must be");
    folder.hublab("generate risk-hub --set nodes=5000 --set scenarios=5000").exits(2).says("limit");
}

#[test]
fn a_mistake_in_an_instance_gives_its_place() {
    let mistakes = [
        ("distance = [[0, 1],\n[1]]", "i.toml:4: row 2 of `distance` has 1 numbers"),
        ("distance = [[0, 1],\n[1, 5]]", "i.toml:4: `distance` is 5 from node 2 to itself"),
        ("distance = [[0, nan], [1, 0]]", "`distance` has nan at row 1, column 2"),
        ("distance = 1\nhub_capacity = [3, -1]", "`hub_capacity` has -1 at entry 2"),
        ("distance = 1\nhub_cost = [1, 2, 3]", "`hub_cost` has 3 entries, but there are 2 nodes"),
        ("distance = 1\nlead_time = 4", "`lead_time` needs travel times"),
        ("distance = 'gone.csv'", "i.toml:3: no file `gone.csv`"),
        ("", "missing key `distance`"),
    ];
    for (text, message) in mistakes {
        Folder::new()
            .write("i.toml", format!("model = 'green-hub'\nflow = [[0, 1], [1, 0]]\n{text}"))
            .hublab("solve i.toml")
            .exits(2)
            .says(message);
    }
}

#[test]
fn a_constraint_that_the_model_lacks_is_refused_by_name() {
    let file = |extra: &str| {
        format!(
            "TYPE : CVRP\nDIMENSION : 2\nCAPACITY : 5\nEDGE_WEIGHT_TYPE : EUC_2D\n{extra}\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nDEMAND_SECTION\n1 0\n2 1\nEOF\n"
        )
    };
    let solve = |extra: &str| Folder::new().write("i.vrp", file(extra)).hublab("solve i.vrp --method milp");
    solve("DISTANCE : 7\nSERVICE_TIME_SECTION\n1 1\n2 1").exits(2).says("i.vrp:5: the file has a route length limit");
    solve("TIME_WINDOW_SECTION\n1 0 9\n2 0 1").exits(2).says("time windows");
    solve("VEHICLES : 1").exits(0).says(" 10\n");
}
