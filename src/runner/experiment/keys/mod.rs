//! The keys of an experiment file.

mod outputs;
mod solvers;
mod taguchi;

use hublab_core::input::{Key, Kind, Range};

pub use outputs::{CHARTS, CLAIMS, TABLES};
pub use solvers::SOLVERS;
use solvers::{GOAL, RESPONSE};
use taguchi::{ARRAY, INTERACTIONS, POOL, TAGUCHI};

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
const DEPENDS: Key =
    texts("depends", "files, folders or globs that the command reads by an absolute path, or that `ignore` hides");
const WHEN: Key = text("when", "used only under this profile");
const UNLESS: Key = text("unless", "left out under this profile");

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
    POOL,
    INTERACTIONS,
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
    texts("chart_formats", "`png` and `pdf`, to write beside the SVG, with a LaTeX `figure`"),
    Key::new("claims", Kind::Tables(CLAIMS), "statements to test on the runs"),
    Key::new("slurm", Kind::Table(SLURM), "how to submit to a cluster"),
];
