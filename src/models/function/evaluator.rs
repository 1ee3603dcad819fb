//! One running evaluator: it declares its variables, and then prices batches of candidates.

use std::process::Command;

use hublab_core::instance::Location;
use hublab_core::privacy::with_home;

use super::answer::Answer;
use super::pipes::{Breach, Pipes};
use super::variables::Declaration;

pub struct Evaluator {
    pub declaration: Declaration,
    pipes: Pipes,
    request: Vec<u8>,
}

/// The seconds to wait for a batch that no time limit bounds, given the slowest so far.
pub fn patience(slowest: Option<f64>) -> f64 {
    slowest.map_or(3600.0, |seconds| (100.0 * seconds).max(30.0))
}

/// Ends the evaluator, and adds its last words to what it did wrong.
fn blame(pipes: &mut Pipes, fault: &str) -> String {
    pipes.close(0.05);
    let words = pipes.last_words().map(|words| format!(". Its last words: {words:.300}"));
    format!("the evaluator {fault}{}", words.unwrap_or_default())
}

/// `due` names the line that it is to print.
fn exchange(pipes: &mut Pipes, request: &[u8], seconds: f64, due: &str) -> Result<String, String> {
    pipes.exchange(request, seconds).map_err(|breach| match breach {
        Breach::Silent => {
            format!("gave no {due} in {seconds:.1} s; flush each line, or raise the instance's `patience`")
        }
        Breach::Endless => format!("printed over 64 MiB without ending the line of its {due}"),
        Breach::Ended => {
            let ending = pipes.close(1.0).map_or("closed its output".into(), |status| format!("ended with {status}"));
            let rest = String::from_utf8_lossy(&pipes.unread).trim().to_owned();
            let unended = if rest.is_empty() { rest } else { format!(", after the unended line `{rest:.200}`") };
            format!("{ending} before its {due}{unended}")
        }
    })
}

impl Evaluator {
    pub fn start(words: &[String], Location { folder, file }: &Location, seconds: f64) -> Result<Self, String> {
        let (name, file) = (&*with_home(&words[0]), file.to_string_lossy());
        let mut command = Command::new(if name.contains('/') { folder.join(name) } else { name.into() });
        command.args(words[1..].iter().map(|word| with_home(word).replace("{instance}", &file))).current_dir(folder);
        let mut pipes = Pipes::spawn(&mut command)
            .map_err(|error| format!("the evaluator `{name}` could not start: {error}; check its path"))?;
        match exchange(&mut pipes, &[], seconds, "declaration").and_then(|line| Declaration::parse(&line)) {
            Ok(declaration) => Ok(Self { declaration, pipes, request: Vec::new() }),
            Err(fault) => Err(blame(&mut pipes, &fault)),
        }
    }

    /// An answer for each genome, with its cost times `sense`.
    pub fn ask(&mut self, genomes: &[&[f64]], sense: f64, seconds: f64) -> Result<Vec<Answer>, String> {
        self.request.clear();
        for (index, genome) in genomes.iter().enumerate() {
            self.request.push(if index == 0 { b'[' } else { b',' });
            self.declaration.write(genome, &mut self.request);
        }
        self.request.extend(b"]\n");
        let line = exchange(&mut self.pipes, &self.request, seconds, "answer");
        line.and_then(|line| Answer::parse(&line, genomes.len(), sense)).map_err(|fault| blame(&mut self.pipes, &fault))
    }
}
