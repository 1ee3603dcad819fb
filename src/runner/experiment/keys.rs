//! The keys of an experiment file.

use hublab_core::input::{Key, Kind, Range};

use crate::statistics::arrays;

const fn text(name: &'static str, help: &'static str) -> Key {
    Key::new(name, Kind::Text, help)
}

const fn texts(name: &'static str, help: &'static str) -> Key {
    Key::new(name, Kind::Texts, help)
}

const fn count(name: &'static str, min: f64, help: &'static str) -> Key {
    Key::new(name, Kind::Integer(Range::at_least(min)), help)
}

const fn number(name: &'static str, min: f64, max: f64, help: &'static str) -> Key {
    Key::new(name, Kind::Number(Range::new(min, max)), help)
}

const fn flag(name: &'static str, help: &'static str) -> Key {
    Key::new(name, Kind::Flag, help)
}

const fn choice(name: &'static str, choices: &'static [&'static str], help: &'static str) -> Key {
    Key::new(name, Kind::Choice(choices), help)
}

const fn free(name: &'static str, takes: &'static str, help: &'static str) -> Key {
    Key::new(name, Kind::Free(takes), help)
}

pub const TIME: Key = number("time", 0.001, 1e8, "seconds for one run");
const EVALUATIONS: Key = count("evaluations", 1.0, "solutions or moves that a heuristic may price");
const ITERATIONS: Key = count("iterations", 1.0, "turns of a heuristic's main loop");
const MEMORY: Key =
    free("memory", "a number of MiB, or text such as \"2 GiB\"", "resident memory of a run and all its processes");
const GRACE: Key = number(
    "grace",
    0.0,
    1e8,
    "seconds past `time` before a run is killed; for an outside solver 0.25 plus 2%, and for a MILP preset 2",
);

pub const LIMITS: &[Key] = &[TIME, EVALUATIONS, ITERATIONS, MEMORY, GRACE];

pub const SHARED_LIMITS: &[Key] = &[
    TIME,
    EVALUATIONS,
    ITERATIONS,
    MEMORY,
    GRACE,
    Key::new("exact", Kind::Table(LIMITS), "limits for exact methods only"),
    Key::new("heuristic", Kind::Table(LIMITS), "limits for all other solvers"),
];

const SEEDS: Key = free("seeds", "a count or a list of integers", "5 means seeds 1 to 5; exact methods run once");
const PARAMS: Key = free("params", "a table", "fixed values");
const GRID: Key = free("grid", "a table of lists", "every combination of these values");
const CASES: Key = free("cases", "a list of tables", "chosen combinations; `label.NAME` in one adds a column");
const TAGUCHI: Key = free("taguchi", "a table of lists", "factors and their levels, run on an orthogonal array");
const ARRAY: Key = choice("array", arrays::NAMES, "the orthogonal array; the smallest that fits if absent");
const RESPONSE: Key =
    text("response", "what a design optimises: `objective`, `seconds`, `cpu_seconds` or a reported figure")
        .or_text("objective");
const GOAL: Key = choice(
    "goal",
    &["smaller", "larger", "nominal"],
    "the kind of signal-to-noise ratio; by default the objective's direction",
);
const BETTER: Key =
    choice("better", &["lower", "higher"], "which way the compared value is better; by default as its columns are");
const DEPENDS: Key =
    texts("depends", "files, folders or globs that the command reads by an absolute path, or that `ignore` hides");
const WHEN: Key = text("when", "used only under this profile");
const UNLESS: Key = text("unless", "left out under this profile");
const WHERE: Key = text("where", "keeps the runs for which this expression holds");
const FEATURED: Key = choice(
    "featured",
    &["group", "index"],
    "the front page of `hublab index` shows it for its group, or opens with it",
);
const NAME: Key = text("name", "the file's name, without its ending").required();

pub const INSTANCES: &[Key] = &[
    text("name", "the `set` column; also the `instance` column of generated instances"),
    text("model", "overrides the experiment's model"),
    texts("files", "paths or globs, relative to this file or to the data set"),
    text("generator", "one of the model's seeded generators"),
    texts(
        "command",
        "a program that writes the instance to `{out}`, once for each setting; its placeholders name the params",
    ),
    texts(
        "evaluator",
        "for `function`: the program that prices candidates; its placeholders are `{instance}` and the params",
    ),
    DEPENDS,
    text("dataset", "a public data set, with its conventions and reference values"),
    PARAMS,
    GRID,
    Key {
        kind: Kind::Free("a list of tables, or \"published\""),
        help: "chosen combinations, or those that the data set has values for",
        ..CASES
    },
    TAGUCHI,
    ARRAY,
    RESPONSE,
    GOAL,
    text("where", "keeps the instances for which this expression of `instance` and the params holds"),
    free(
        "reference",
        "a number or a file's name",
        "a known objective, or a table of `instance`, any params and `objective`",
    ),
    WHEN,
    UNLESS,
];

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
        "the runs to spend on settings that hublab chooses as it learns, from `sample` or a method's own ranges",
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
    GOAL,
    count(
        "confirm",
        0.0,
        "fresh seeds on which the best setting meets the defaults; for a Taguchi design, a sample or a race, as many as `seeds` and at least 3; for `tune`, enough for 10 to 50 pairs of runs",
    ),
    texts("confirm_on", "the instance sets for the confirmation, which tuning then never sees"),
    WHEN,
    UNLESS,
];

pub const TABLES: &[Key] = &[
    NAME,
    choice(
        "kind",
        &["pivot", "gaps", "tests", "levels", "summary"],
        "your own values; a standard gap table; significance tests; tuned settings; or solved counts and times",
    )
    .or_text("pivot"),
    text("caption", "shown with the table"),
    FEATURED,
    WHERE,
    texts("rows", "the columns whose values make a row"),
    texts(
        "columns",
        "the columns whose values repeat `values` across; for `tests` and `summary`, those that tell solvers apart",
    ),
    texts("values", "expressions, each with an optional `as NAME`"),
    free("headings", "a table of texts", "by a column's name, its heading on pages; by default the name in words"),
    BETTER,
    number("shift", 0.0, Range::LARGEST, "the seconds that a `summary` shifts its geometric mean by").or(1.0),
    texts("means", "adds a row of means for each value of these row columns, and one for all; `[]` adds only that"),
    text("join", "a CSV whose other columns are added where its key columns match"),
    texts("join_on", "the key columns; by default those of `rows` that the file has"),
    text("join_prefix", "put before the joined columns' names").or_text(""),
    free(
        "join_beside",
        "a table of texts",
        "by a joined column's title, the column that it follows; by default its namesake",
    ),
    WHEN,
    UNLESS,
];

pub const CHARTS: &[Key] = &[
    NAME,
    choice(
        "kind",
        &[
            "line",
            "bar",
            "box",
            "scatter",
            "heatmap",
            "convergence",
            "profile",
            "target",
            "pareto",
            "network",
            "cactus",
            "versus",
        ],
        "what to draw",
    )
    .or_text("line"),
    text("title", "drawn above the chart"),
    text("caption", "shown with the chart"),
    FEATURED,
    WHERE,
    text("x", "an expression; for `convergence`, `seconds`, `iteration` or `evaluations`"),
    texts("y", "an expression; several make a series each"),
    text("value", "the colour of a `heatmap`, or what a `profile` or `versus` compares"),
    texts("solvers", "the two solvers of a `versus`, for x and y; needed if there are more"),
    BETTER,
    texts("series", "the columns whose values make a series"),
    choice("spread", &["range", "sd", "none"], "the band around a line of means or medians").or_text("range"),
    number("target", 0.0, Range::LARGEST, "the gap in percent that counts as reached, for `target` and `profile`")
        .or(0.0),
    text("x_label", "the expression if absent"),
    text("y_label", "the expression if absent"),
    flag("x_log", "a logarithmic x axis"),
    flag("y_log", "a logarithmic y axis"),
    WHEN,
    UNLESS,
];

pub const CLAIMS: &[Key] = &[
    text("statement", "the claim in words").required(),
    text("source", "where a paper says so; a claim without one is your own, and is counted apart"),
    text("needs", "what it cannot be tested without; the verdict is `not testable`, beside what the runs show"),
    texts("readings", "tests it under each value of these columns; if they disagree, it `depends on the reading`"),
    text(
        "evidence",
        "what the runs show, in your own words, with each `{expression}`, `{held}` and `{cases}` filled in",
    ),
    flag("required", "the run fails unless it holds").or_flag(false),
    FEATURED,
    WHERE,
    texts("for_each", "it must hold in each group of these columns"),
    number("share", 0.0, 1.0, "the least share of the groups in which it must hold; 0 means in at least one").or(1.0),
    texts(
        "across",
        "tests it apart for each value of these columns, such as `stand_in`, and says on how many it holds",
    ),
    number("resolution", 0.0, Range::LARGEST, "measured times that differ by fewer seconds decide nothing")
        .or(crate::statistics::TIME_RESOLUTION),
    text("holds", "an expression that must be true"),
    text(
        "value",
        "what the trends and comparisons below are about; if absent `mean(objective)`, or for `beats` the mean gap",
    ),
    BETTER,
    text("falls_with", "the value falls as this column grows"),
    text("rises_with", "the value rises as this column grows"),
    choice(
        "trend",
        &["monotone", "diminishing", "levels-off", "overall"],
        "never the other way; by less each time; flat at the end; or by rank correlation",
    )
    .or_text("monotone"),
    texts("never_worse", "two solvers: the first is at least as good on every instance"),
    texts("beats", "two solvers: the first is better by Wilcoxon's signed-rank test"),
    number("alpha", 1e-9, 0.5, "the significance level of `beats`").or(0.05),
    WHEN,
    UNLESS,
];

pub const SLURM: &[Key] = &[
    text("partition", "sbatch's --partition"),
    text("account", "sbatch's --account"),
    Key { help: "for each task; by default the largest memory limit plus 256 MiB", ..MEMORY },
    count("max_running", 1.0, "the most tasks that run at once"),
    count("max_tasks", 1.0, "the most tasks in an array; MaxArraySize also bounds it").or(1000.0),
    Key::new("task_time", Kind::Number(Range::POSITIVE), "the seconds of work to aim for in one task").or(600.0),
    texts("options", "further arguments for sbatch"),
];

pub const EXPERIMENT: &[Key] = &[
    text("title", "the report's heading; the file's name if absent"),
    text("description", "shown under the title"),
    texts("include", "files whose keys lie under this one's"),
    text("group", "the heading that `hublab index` lists the experiment under"),
    text("introduction", "shown under that heading"),
    texts("notes", "remarks for the report and the index"),
    texts("assumptions", "each choice that the sources left open, with its reason; listed apart from the notes"),
    text("model", "a model, or `external` for any other problem; if absent, each instance's own"),
    flag("maximize", "higher objectives are better; for `external`, and for `mip` whatever its files say")
        .or_flag(false),
    texts(
        "checker",
        "for `external`: a command that rejects `{solution}` by a non-zero exit, or prints its objective last",
    ),
    Key::new(
        "checker_limits",
        Kind::Table(&[
            Key { help: "seconds for one check; 30, or the solver's limit if that is longer", ..TIME },
            MEMORY,
        ]),
        "the checker's own limits",
    ),
    flag("pin", "keeps each local job to physical cores of its own, where there are enough").or_flag(true),
    texts("ignore", "files, folders or globs beside the experiment that no outside program sees"),
    SEEDS.or(1.0),
    Key::new("limits", Kind::Table(SHARED_LIMITS), "limits for each run"),
    free("profiles", "a table of tables", "by name, the keys that `--profile` overrides"),
    Key::new("instances", Kind::Tables(INSTANCES), "sets of instances").required(),
    Key::new("solvers", Kind::Tables(SOLVERS), "methods or outside programs, with their settings").required(),
    Key::new(
        "tables",
        Kind::Tables(TABLES),
        "written as CSV, Markdown and LaTeX; if absent, one of gaps, a summary, and the charts that suit the runs",
    ),
    Key::new("charts", Kind::Tables(CHARTS), "written as SVG"),
    texts("chart_formats", "`png` and `pdf`, to write beside the SVG"),
    Key::new("claims", Kind::Tables(CLAIMS), "statements to test on the runs"),
    Key::new("slurm", Kind::Table(SLURM), "how to submit to a cluster"),
];
