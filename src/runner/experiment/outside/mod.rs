//! An outside solver: how it is started, how its answer is read, and what checks that.

mod evaluator;
pub mod export;
mod instance_command;
mod preparation;
pub mod presets;
mod programs;
mod reading;
mod template;
mod view;
mod working_folder;

use std::collections::BTreeSet;
use std::path::PathBuf;

use hublab_core::input::{Origin, Result, Settings, Table};

use super::{Limits, mebibytes};
use template::Template;

pub use evaluator::Evaluator;
pub use instance_command::{InstanceCommand, ViewCache};
pub use preparation::Builder;
pub use programs::Programs;
pub use reading::{Reading, compile};
pub use view::{Exclusions, View, ViewEntry, identity};
pub use working_folder::WorkingFolder;

/// The keys of a solver that a built-in method has no use for.
pub const OWN_KEYS: [&str; 13] = [
    "depends",
    "capture",
    "reports",
    "stdin",
    "exit_codes",
    "statuses",
    "build",
    "version",
    "version_pattern",
    "install",
    "input",
    "variables",
    "terminal",
];

/// The placeholders that always have a value. A parameter with the same name comes first.
pub const GIVEN_PLACEHOLDERS: [&str; 8] =
    ["seed", "solution", "scratch", "threads", "parallel", "whole_time", "sense", "format"];

/// What a checker gets unless the solver's own limit is longer.
const CHECKER_SECONDS: f64 = 30.0;

/// What `{instance}` is.
#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    /// A model's native file, or the user's own.
    Native,
    /// A model's MILP, or the user's in a form that every solver reads alike.
    Milp,
    /// Only the user's own.
    Cnf,
}

pub struct Command {
    pub template: Template,
    pub stdin: Option<Template>,
    pub folder: PathBuf,
    pub programs: Programs,
    pub reading: Reading,
    pub input: Input,
    /// A maximisation reaches it with its costs negated.
    pub only_minimizes: bool,
    pub has_terminal: bool,
    /// The names of its further results.
    pub reports: Vec<String>,
    pub checker: Option<Checker>,
    pub ranges: presets::Ranges,
}

/// The experiment's program that checks an external problem's solutions.
#[derive(Clone)]
pub struct Checker {
    pub template: Template,
    pub folder: PathBuf,
    time: Option<f64>,
    memory_mib: Option<f64>,
}

impl Checker {
    pub fn new(experiment: &Settings) -> Result<Option<Self>> {
        let limits = experiment.section("checker_limits");
        let (time, memory_mib) =
            (limits.optional_number("time"), limits.table().get("memory").map(mebibytes).transpose()?);
        let template = Template::of_command(experiment, "checker")?;
        Ok(template.map(|template| Self { folder: template.origin.folder(), template, time, memory_mib }))
    }

    pub fn limits(&self, solver: &Limits) -> Limits {
        let time = Some(self.time.unwrap_or(CHECKER_SECONDS.max(solver.time.unwrap_or(0.0))));
        Limits { time, deadline: time, memory_mib: self.memory_mib, threads: solver.threads, ..Limits::default() }
    }
}

/// Where a command's files are known from.
pub enum Lookup<'a> {
    /// A result folder, so that nothing is looked for on disk, and nothing is run.
    Kept(&'a Programs),
    Disk(&'a mut Builder),
}

impl Command {
    /// `section` has the keys of its `preset` already.
    pub fn new(section: &Settings, preset: Table, checker: Option<Checker>, lookup: Lookup<'_>) -> Result<Self> {
        let template = section.require("command", Template::of_command(section, "command")?, "add it")?;
        let reading = Reading::new(section)?;
        let captured = reading.capture.iter().map(|(name, _)| name.clone());
        let has_patterns = !(reading.capture.is_empty() && reading.statuses.is_empty());
        let mut command = Self {
            stdin: Template::of_text(section, "stdin"),
            folder: template.origin.folder(),
            programs: Programs::default(),
            input: match section.optional_text("input") {
                Some("milp" | "minimized") => Input::Milp,
                Some("cnf") => Input::Cnf,
                _ => Input::Native,
            },
            only_minimizes: section.optional_text("input") == Some("minimized"),
            has_terminal: if section.has("terminal") { section.flag("terminal") } else { has_patterns },
            reports: section.texts("reports").into_iter().chain(captured).collect(),
            template,
            reading,
            checker,
            ranges: presets::Ranges::default(),
        };
        command.programs = match lookup {
            Lookup::Kept(programs) => programs.clone(),
            Lookup::Disk(builder) => command.prepare(section, preset, builder)?,
        };
        Ok(command)
    }

    /// Builds the solver, asks for its version, and finds the files that it names.
    fn prepare(&self, section: &Settings, preset: Table, builder: &mut Builder) -> Result<Programs> {
        let (folder, remedy) = (&self.folder, section.optional_text("install"));
        let (build, checker) = (Template::of_command(section, "build")?, self.checker.as_ref());
        let templates = [&self.template].into_iter().chain(&build).chain(checker.map(|own| &own.template));
        templates.into_iter().try_for_each(Template::refuse_shell_words)?;
        build.iter().try_for_each(|build| builder.build(build, folder))?;
        programs::find_program(&self.template.words[0], folder, remedy)
            .map_err(|why| self.template.origin.error(why))?;
        let version = preparation::version(section, folder, remedy)?;
        let nothing = Settings::new(Table::new(), Origin::default());
        let checker =
            checker.map(|own| Programs::find(&own.template, &own.folder, &nothing, Vec::new())).transpose()?;
        let mut facts = self.reading.facts();
        let written = ["stdin", "input", "terminal"].into_iter().filter_map(|key| Some((key, section.get(key)?)));
        facts.extend(written.map(|(key, value)| format!("{key} {value}")));
        facts.extend(version.iter().map(|version| format!("version {version:?}")));
        facts.extend(checker.iter().map(|checker| format!("checker {}", checker.fingerprint("", true))));
        let mut programs = Programs::find(&self.template, folder, section, facts)?;
        // A bare preset reads no other files.
        if presets::command_of(&preset).iter().filter(|word| *word != presets::OPTIONS).eq(&self.template.words) {
            programs.roots.clear();
        }
        let Programs { files, roots, .. } = checker.unwrap_or_default();
        programs.roots.extend(roots);
        (programs.version, programs.checker, programs.preset) = (version, files, preset);
        programs.ranges = presets::ranges::keys_of(section)?;
        Ok(programs)
    }

    /// `values` are those that its placeholders may get.
    pub fn view(&self, reached: &BTreeSet<String>, mut values: Vec<String>, exclusions: &Exclusions) -> Result<View> {
        let checker = self.checker.iter().map(|checker| &checker.template);
        values.extend(checker.chain([&self.template]).flat_map(|template| template.words[1..].iter().cloned()));
        View::new(&self.programs, &self.folder, reached, &values, exclusions)
            .map_err(|why| self.template.origin.error(why))
    }

    /// The command line, without the arguments whose parameters it `lacks`, and with those for its preset's options.
    pub fn words(&self, given: &Table, lacks: &dyn Fn(&str) -> bool, value_of: &dyn Fn(&str) -> String) -> Vec<String> {
        let (place, arguments) = self.ranges.arguments(&given.filtered(|name| !self.uses(name)));
        let mut template = self.template.clone();
        let place = place.min(template.words.len());
        template.words.splice(place..place, arguments);
        template.without(lacks).fill(value_of)
    }

    /// Those that reach the solver.
    pub fn placeholders(&self) -> impl Iterator<Item = &str> {
        self.template.placeholders().chain(self.stdin.iter().flat_map(Template::placeholders))
    }

    pub fn uses(&self, placeholder: &str) -> bool {
        self.placeholders().any(|name| name == placeholder)
    }

    pub fn check_placeholders(&self, known: &[&str], is_external: bool) -> Result<()> {
        let checker = self.checker.as_ref().filter(|_| is_external).map(|checker| &checker.template);
        [&self.template].into_iter().chain(&self.stdin).chain(checker).try_for_each(|own| own.check_placeholders(known))
    }
}
