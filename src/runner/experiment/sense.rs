//! Whether each instance's objective is minimised or maximised.

use hublab_core::input::{Error, Result, Settings, Value};
use hublab_formats::milp;

use super::{Engine, Input, Planned, Solver, Subject};

/// A model's instance says so itself, and so does a file that a MILP solver gets. Otherwise `maximize` decides.
pub fn settle(instances: &mut [Planned], solvers: &[Solver], experiment: &Settings) -> Result<()> {
    let (is_asked, mut last) = (experiment.flag("maximize"), None);
    for instance in instances {
        let is_stated = instance.scalars.get("maximize").is_some_and(|entry| entry.value == Value::Flag(true));
        instance.is_maximized = if instance.is_external() { is_asked } else { is_stated };
        let Subject::External(Some(file)) = &instance.subject else { continue };
        let (mut needs_copy, mut is_milp) = (false, false);
        for solver in solvers.iter().filter(|solver| solver.runs_on(instance)) {
            if let Engine::Command(command) = &solver.engine {
                needs_copy |= command.input == Input::Milp;
                is_milp |= command.reading.variables.is_some();
            }
        }
        let source = (file.path.clone(), needs_copy, is_milp);
        let stated = match last.take().filter(|(earlier, _)| *earlier == source) {
            Some((_, stated)) => stated,
            None if needs_copy => milp::read(&file.path).map_err(uncopied)?.is_maximized,
            None if is_milp => milp::stated_sense(&file.path)?,
            None => None,
        };
        if is_asked && stated == Some(false) {
            let problem = format!("{} says that it minimises; remove `maximize`, or correct the file", instance.name);
            return Err(experiment.error("maximize", problem));
        }
        instance.is_maximized = stated.unwrap_or(is_asked);
        last = Some((source, stated));
    }
    Ok(())
}

fn uncopied(error: Error) -> Error {
    Error::new(format!("{error}. For a solver that reads all of this file itself, write `input = \"native\"`"))
}
