//! The keys of a solver.

use super::*;

pub const RESPONSE: Key = texts(
    "response",
    "what a design optimises: an expression over one run, or several for a front; `objective` if absent, and time for a preset's own ranges",
);
pub const GOAL: Key = choice(
    "goal",
    &["smaller", "larger", "nominal"],
    "the kind of signal-to-noise ratio; by default the response's direction",
);

pub const SOLVERS: &[Key] = &[
    text("name", "the `solver` column; the method or the program if absent"),
    text("method", "a built-in method"),
    texts("command", "an outside program and its arguments, with placeholders"),
    text(
        "preset",
        "fills in the keys for `cbc`, `glpk`, `highs`, `scip`, `minisat` or `cadical`; `hublab list NAME` prints them",
    ),
    text("program", "replaces the program of a preset's command"),
    texts("options", "further arguments in a preset's command, with placeholders"),
    texts("build", "a command that runs once before planning"),
    texts("version", "a command whose first line becomes the `version` column"),
    text("version_pattern", "picks the version from that command's output"),
    text("install", "how to get the program, shown if it is missing"),
    text("stdin", "a file for the command to read, such as `{instance}`"),
    choice(
        "input",
        &["native", "milp", "minimized", "cnf"],
        "what `{instance}` is: a native file or your own, if absent; MPS, also of a built-in model; the same, with a maximisation's costs negated; only your own",
    ),
    flag("terminal", "the command prints to a terminal, so line by line; on if it has patterns"),
    free("exit_codes", "a table of statuses", "what exit codes mean; any other but 0 is a failure"),
    free("statuses", "a table of statuses", "what patterns in the output mean; the last match wins"),
    text("variables", "the pattern of a MILP's `name` or `column`, and `value`, in `{solution}`"),
    DEPENDS,
    free(
        "capture",
        "a table of patterns",
        "reads values from ordinary output; each pattern has one group, and the last match in time counts",
    ),
    texts("reports", "further numbers in the command's JSON, for tables to use"),
    texts("instances", "the names of the instance sets that it runs on; all if absent"),
    text("where", "of those, keeps the instances for which this expression of `instance` and their params holds"),
    SEEDS,
    Key::new("limits", Kind::Table(LIMITS), "this solver's own limits"),
    PARAMS,
    text("tuned", "starts from the setting that `SOLVER`, or `RESULTS#SOLVER` of another experiment, found best"),
    free(
        "defaults",
        "a table",
        "the values that hold unless something else sets them, and that the best setting is confirmed against",
    ),
    free(
        "only_if",
        "a table of expressions",
        "when a parameter counts; otherwise it is left out, with the arguments that name it",
    ),
    texts("forbidden", "expressions; a setting for which one holds is never run"),
    GRID,
    CASES,
    TAGUCHI,
    ARRAY,
    POOL,
    INTERACTIONS,
    free(
        "sample",
        "a table of ranges",
        "`[low, high]`, `{ min, max, log, integer }` or a list of choices to draw from",
    ),
    count("samples", 1.0, "how many settings to draw").or(20.0),
    choice("sampling", &["latin", "random"], "a Latin hypercube, or independent draws").or_text("latin"),
    count("sample_seed", 0.0, "the same seed draws the same settings").or(1.0),
    Key::new(
        "tune",
        Kind::Integer(Range::new(1.0, 1e5)),
        "the runs to spend on settings that hublab chooses as it learns, from `sample` or a method's or preset's own ranges",
    ),
    Key::new(
        "tune_batch",
        Kind::Integer(Range::new(2.0, 100.0)),
        "settings in a round of `tune`, of which two run at a time; more keep more workers busy, but learn less often",
    )
    .or(12.0),
    flag("race", "drops settings once they are significantly worse").or_flag(false),
    count("race_first", 5.0, "instance and seed pairs before the first test").or(5.0),
    number("race_alpha", 1e-6, 0.5, "the tests' significance level").or(0.05),
    count("race_budget", 1.0, "the most runs in the race"),
    RESPONSE,
    count(
        "front_size",
        1.0,
        "the most settings on the front that `tune` finds; by default as many as it can tell apart",
    ),
    GOAL,
    count(
        "confirm",
        0.0,
        "fresh seeds on which the best setting meets the defaults; for a Taguchi design, a sample or a race, as many as `seeds` and at least 3; for `tune`, enough for 10 to 50 pairs of runs, or 3 to 50 runs of each setting on a front",
    ),
    texts("confirm_on", "the instance sets for the confirmation, which tuning then never sees"),
    WHEN,
    UNLESS,
];
