//! What a result folder must not hold, since it is published: the home folder's path, the machine's name and secrets.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::LazyLock;

use regex::Regex;

/// Stands for the home folder in an experiment's text and in a store. Like a real one, it is an absolute path.
const HOME_MARK: &str = "/~";
/// A shorter value occurs by chance.
const SHORTEST_HOST: usize = 4;
const SHORTEST_SECRET: usize = 8;

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("a valid pattern")
}

/// As it is spelt, and behind its links. The longer comes first.
static HOMES: LazyLock<Vec<String>> = LazyLock::new(|| {
    let home = std::env::home_dir().filter(|home| home.is_absolute() && home.parent().is_some());
    let spellings = home.iter().flat_map(|home| [Ok(home.components().collect()), home.canonicalize()]).flatten();
    spellings.filter_map(|home: PathBuf| Some(home.to_str()?.to_owned())).collect()
});

/// Each private text of this machine, with what is kept in its place.
static PRIVATE: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
    let host = rustix::system::uname().nodename().to_string_lossy().into_owned();
    let hosts = [host.as_str(), host.split('.').next().unwrap_or_default()];
    let hosts =
        hosts.into_iter().filter(|host| host.len() >= SHORTEST_HOST).map(|host| (host.into(), "$HOSTNAME".into()));
    let is_secret = pattern("(?i-u)token|secret|passw|credential|licen[cs]e|key");
    let variables =
        std::env::vars_os().filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()));
    let secrets = variables.filter(|(name, value)| is_secret.is_match(name) && value.len() >= SHORTEST_SECRET);
    secrets.map(|(name, value)| (value, format!("${name}"))).chain(hosts).collect()
});

/// Replaces `old` wherever it is not part of a longer name.
fn replace_whole<'t>(text: &'t str, old: &str, new: &str) -> Cow<'t, str> {
    let continues = |letter: char| letter.is_alphanumeric() || "_-".contains(letter);
    let (mut replaced, mut done) = (String::new(), 0);
    for (at, _) in text.match_indices(old) {
        // A path may follow a short option at once, as in `-I/home/me`.
        let is_inner = text[..at].ends_with(continues) && !old.starts_with('/');
        if !is_inner && !text[at + old.len()..].starts_with(continues) {
            replaced.extend([&text[done..at], new]);
            done = at + old.len();
        }
    }
    if done == 0 { text.into() } else { (replaced + &text[done..]).into() }
}

/// With a mark in place of the home folder, which `with_home` undoes.
pub fn without_home(text: &str) -> String {
    let longest_first = HOMES.iter().max_by_key(|home| home.len()).into_iter().chain(HOMES.iter());
    longest_first.fold(text.into(), |text, home| replace_whole(&text, home, HOME_MARK).into_owned())
}

pub fn with_home(text: &str) -> Cow<'_, str> {
    HOMES.first().map_or(text.into(), |home| replace_whole(text, HOME_MARK, home))
}

/// What a program printed, without anything private.
pub fn scrub(text: &str) -> String {
    without_home(
        &PRIVATE.iter().fold(text.into(), |text: String, (old, new)| replace_whole(&text, old, new).into_owned()),
    )
}

/// The line of the first secret that is written out in `text`, and the word that calls it one.
pub fn find_secret(text: &str) -> Option<(usize, &str)> {
    static NAMED: LazyLock<Regex> = LazyLock::new(|| {
        let name = "token|secret|passw(?:or)?d|bearer|(?:api|access|licen[cs]e)[-_]?key";
        pattern(&format!(
            r#"(?i-u)({name})(?:["']? *[=:, ] *["']?)([\w+!@#%^&*-][\w+!@#%^&*=-]{{5,}})(?:["'\s,]|$)|(://)[\w.-]+:([\w%+-]+)@"#
        ))
    });
    NAMED.captures_iter(text).find_map(|found| {
        let mut groups = found.iter().skip(1).flatten();
        let (name, value) = (groups.next()?, groups.next()?.as_str());
        // After `token` or `secret`, a word or a number may well be a setting.
        let is_mixed =
            value.contains(|c: char| c.is_ascii_digit()) && value.contains(|c: char| c.is_ascii_alphabetic());
        let name_text = if name.as_str() == "://" { "password" } else { name.as_str() };
        let is_password = name_text.to_lowercase().starts_with("passw") && found[0].contains(['=', ',', '@']);
        (is_password || is_mixed).then(|| (text[..name.start()].matches('\n').count() + 1, name_text))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_whole_name_is_replaced() {
        let replaced = replace_whole("/home/al/x /home/alan -I/home/al", "/home/al", "/~");
        assert_eq!(replaced, "/~/x /home/alan -I/~");
        assert_eq!(replace_whole("node7 node77 anode7", "node7", "H"), "H node77 anode7");
    }

    #[test]
    fn a_secret_is_told_from_a_setting() {
        for secret in ["'--token=tk7Qx91LmZ'", "\"--password\", \"hunter2\"", "API_KEY=ab12cd34 ./s", "https://al:pw@x"]
        {
            assert!(find_secret(secret).is_some(), "{secret}");
        }
        for setting in
            ["--token={token}", "max_token = 100000", "token = 'wordpiece'", "--token=$TOKEN1", "--secret=a1/b.txt"]
        {
            assert_eq!(find_secret(setting), None, "{setting}");
        }
    }
}
