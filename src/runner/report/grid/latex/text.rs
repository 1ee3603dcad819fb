//! Text that pdfLaTeX sets with no package.

use std::sync::LazyLock;

use regex::{Captures, Regex};
use unicode_normalization::UnicodeNormalization;

use crate::report::escape::one_line;

/// From α and from Α. Those that look Latin have no command.
const GREEK: [(char, &str); 2] = [
    (
        'α',
        r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o \pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega",
    ),
    ('Α', r"A B \Gamma \Delta E Z H \Theta I K \Lambda M N \Xi O \Pi P \Sigma \Sigma T \Upsilon \Phi X \Psi \Omega"),
];
const SYMBOLS: (&str, &str) = (
    "≤≥≠≈×−±→←∞√·µ∆ϵϕ²³°",
    r"\le \ge \ne \approx \times - \pm \to \gets \infty \surd \cdot \mu \Delta \epsilon \phi ^2 ^3 ^\circ",
);
/// Combining marks, and their commands.
const ACCENTS: (&str, &str) = (
    "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}\u{323}\u{326}\u{327}\u{331}",
    r#"` ' ^ ~ = u . " r H v d c c b"#,
);

fn look_up((letters, commands): (&str, &'static str), letter: char) -> Option<&'static str> {
    letters.chars().zip(commands.split(' ')).find(|pair| pair.0 == letter).map(|pair| pair.1)
}

fn greek(letter: char) -> Option<&'static str> {
    GREEK.iter().find_map(|&(first, names)| names.split(' ').nth((letter as usize).checked_sub(first as usize)?))
}

/// A Latin letter with its accents. Only the T1 encoding has the ogonek, the eth and the thorn.
fn latin(letter: char) -> Option<String> {
    let mut parts = [letter].into_iter().nfd();
    let (base, marks) = (parts.next()?, Vec::from_iter(parts));
    if marks == ['\u{328}'] || "ÐÞðþĐđŊŋ".contains(letter) {
        return Some(format!("{{\\fontencoding{{T1}}\\selectfont {letter}}}"));
    }
    let base = Some(if base == 'i' && marks != ['\u{323}'] { "\\i".into() } else { base.to_string() })
        .filter(|_| base.is_ascii_alphabetic())?;
    marks.into_iter().try_fold(base, |text, mark| Some(format!("\\{}{{{text}}}", look_up(ACCENTS, mark)?)))
}

pub fn escape(text: &str) -> String {
    let escaped = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' | '>' | '|' => format!("${c}$"),
        // After a row's end, these would be read as its options.
        '[' | ']' | '*' => format!("{{{c}}}"),
        '†' => "$^\\dagger$".into(),
        '"' => "\\texttt{\"}".into(),
        _ if c.is_ascii() || "–—‘’“”…ıŁłŒœÆæØøß÷".contains(c) => c.to_string(),
        _ => (look_up(SYMBOLS, c).or(greek(c)).map(|symbol| format!("${symbol}$")).or_else(|| latin(c)))
            // LuaLaTeX and XeLaTeX can set other scripts. Under pdfLaTeX, the code points keep names apart.
            .unwrap_or_else(|| format!("\\ifdefined\\Umathcode {c}\\else {{[U+{:04X}]}}\\fi{{}}", u32::from(c))),
    };
    one_line(text).nfc().map(escaped).collect()
}

/// A formula as plain text, with its symbols and as many of its raised and lowered letters as Unicode has.
pub fn unicode(formula: &str) -> String {
    const SCRIPTS: [(&str, &str); 2] =
        [("0123456789+-*ni", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻*ⁿⁱ"), ("0123456789aehijklmnoprstx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜₓ")];
    static PARTS: LazyLock<[Regex; 2]> = LazyLock::new(|| {
        [r"\\([A-Za-z]+|.)(\{?)", r"([_^])(?:\{([^{}]*)\}|(.))"]
            .map(|pattern| Regex::new(pattern).expect("a valid pattern"))
    });
    let symbols = PARTS[0].replace_all(formula, |found: &Captures<'_>| {
        let command = format!("\\{}", &found[1]);
        let is_it = |&letter: &char| look_up(SYMBOLS, letter).or(greek(letter)) == Some(command.as_str());
        match ('Α'..='ω').chain(SYMBOLS.0.chars()).find(is_it) {
            Some(letter) => format!("{letter}{}", &found[2]),
            None if command == "\\bar" || command == "\\overline" => "mean {".into(),
            // A font or an accent, which leaves its argument.
            None if !found[2].is_empty() => "{".into(),
            None => found[1].replace([',', ';'], " "),
        }
    });
    let scripts = PARTS[1].replace_all(&symbols, |found: &Captures<'_>| {
        let (plain, moved) = SCRIPTS[usize::from(&found[1] == "_")];
        let letters = found.get(2).or(found.get(3)).map_or("", |own| own.as_str()).chars();
        let all = letters.map(|letter| plain.chars().zip(moved.chars()).find(|own| own.0 == letter).map(|own| own.1));
        all.collect::<Option<String>>().unwrap_or_else(|| found[0].into())
    });
    scripts.replace(['{', '}'], "")
}
