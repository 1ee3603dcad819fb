//! The shell command that repeats a run, from the experiment's folder.

use std::path::Path;

use hublab_core::HeuristicBudget;
use hublab_core::input::{Declared, Table, Value};
use itertools::Itertools;

use crate::experiment::{Command, Engine, Experiment, Input, Planned, Source, Subject};
use crate::run::Job;

const INSTANCE_FILE: &str = "hublab-instance.toml";
const MILP_FILE: &str = "hublab-instance.mps";
const SOLUTION_FILE: &str = "hublab-solution";

/// Quoted for a shell.
pub fn line(words: &[String]) -> String {
    let is_plain = |word: &str| word.chars().all(|c| c.is_ascii_alphanumeric() || "=_-./:,+".contains(c));
    // Only a NUL cannot be quoted, and no argument can hold one.
    let quoted = |word: &str| shlex::try_quote(word).unwrap_or_default().into_owned();
    words.iter().map(|word| if is_plain(word) && !word.is_empty() { word.clone() } else { quoted(word) }).join(" ")
}

/// The `words`, and then each of the values after `flag`.
pub fn arguments(words: &[&str], flag: &str, values: &Table) -> String {
    let is_bare = |text: &&str| {
        text.starts_with(char::is_alphabetic) && !["true", "false", "inf", "nan"].contains(text) && text.trim() == *text
    };
    let spelt = |value: &Value| value.as_text().filter(is_bare).map_or_else(|| value.to_string(), str::to_owned);
    let assignments = values.iter().flat_map(|(key, entry)| [flag.into(), format!("{key}={}", spelt(&entry.value))]);
    line(&words.iter().map(|&word| word.into()).chain(assignments).collect_vec())
}

/// A data set's file goes by its bare name, which `--set dataset=…` finds.
fn relative(experiment: &Experiment, instance: &Planned, path: &Path) -> String {
    let of_data = experiment.sets[instance.set].dataset.map(|set| set.folder());
    let folders = [of_data, Some(experiment.folder().into()), std::path::absolute(experiment.folder()).ok()];
    let short = folders.iter().flatten().find_map(|folder| path.strip_prefix(folder).ok()).unwrap_or(path);
    let short = short.display().to_string();
    if short.starts_with('-') { format!("./{short}") } else { short }
}

pub fn command(experiment: &Experiment, job: &Job) -> String {
    let instance = &experiment.instances[job.instance];
    let source = instance.file().map(|path| relative(experiment, instance, path)).unwrap_or_default();
    // For a model's instance, the arguments that name its file, and the command that writes it as a native one.
    let (mut file, mut write) = (None, None);
    if let Subject::Model(model, recipe) = &instance.subject {
        let with_params = |words: &[&str]| arguments(words, "--set", &recipe.params);
        let command = match &recipe.source {
            Source::Generator(..) if instance.has_evaluator() => {
                file.insert(with_params(&["/dev/null", "--model", model.spec.name])).clone()
            }
            Source::File(_) => format!("convert {}", file.insert(with_params(&[&source, "--model", model.spec.name]))),
            Source::Generator(name, _) => with_params(&["generate", model.spec.name, name]),
        };
        write = Some(format!("hublab {command} --out {INSTANCE_FILE} && "));
    }
    match &experiment.solvers[job.solver].engine {
        Engine::Method(method) => {
            let is_budget = |key: &str| HeuristicBudget::KEYS.iter().any(|budget| budget.name == key);
            let given = job.setting.given.filtered(|key| !key.starts_with("label."));
            let params = job.setting.options.table().filtered(is_budget).overlaid(&given);
            let options = arguments(&["--method", method, "--seed", &job.seed.to_string()], "--param", &params);
            match file {
                Some(file) => format!("hublab solve {file} {options}"),
                None => format!("{}hublab solve {INSTANCE_FILE} {options}", write.unwrap_or_default()),
            }
        }
        Engine::Command(command) => {
            let on = |instance: &str| outside(experiment, job, command, [instance, &source]);
            match write.filter(|_| command.uses("instance") && !instance.has_evaluator()) {
                None => on(&source),
                Some(write) if command.input != Input::Milp => write + &on(INSTANCE_FILE),
                Some(write) => format!("{write}hublab export {INSTANCE_FILE} --out {MILP_FILE} && {}", on(MILP_FILE)),
            }
        }
    }
}

fn outside(experiment: &Experiment, job: &Job, command: &Command, [instance, source]: [&str; 2]) -> String {
    let value_of = |name: &str| match name {
        "instance" => instance.into(),
        "source" => source.into(),
        "solution" if job.parameter(experiment, name).is_none() => SOLUTION_FILE.into(),
        "scratch" if job.parameter(experiment, name).is_none() => ".".into(),
        _ => job.value_of(experiment, name),
    };
    let words = command.words(&job.setting.given, &|name| job.lacks(experiment, name), &value_of);
    let input = command.stdin.as_ref().map(|stdin| format!(" < {}", line(&stdin.fill(&value_of))));
    line(&words) + &input.unwrap_or_default()
}
