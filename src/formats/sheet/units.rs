//! Currency signs and units of measure, around a number, in a heading or in a number format.

use std::collections::HashSet;
use std::fmt;
use std::rc::Rc;
use std::sync::LazyLock;

use regex::Regex;

/// Spellings, what they measure, and their size in that quantity's smallest unit here.
const MEASURES: &[(&str, &str, f64)] = &[
    ("km kms kilometre kilometres kilometer kilometers км کیلومتر كم 公里", "length", 1000.0),
    ("m metre metres meter meters м متر 米", "length", 1.0),
    ("mi mile miles", "length", 1609.344),
    ("nmi", "length", 1852.0),
    ("ft feet", "length", 0.3048),
    ("t tonne tonnes т تن", "mass", 1e6),
    ("kg kgs kilogram kilograms кг کیلوگرم", "mass", 1000.0),
    ("g gram grams", "mass", 1.0),
    ("lb lbs", "mass", 453.59237),
    ("day days", "time", 86400.0),
    ("h hr hrs hour hours std ч ساعت", "time", 3600.0),
    ("min mins minute minutes мин دقیقه", "time", 60.0),
    ("s sec secs second seconds", "time", 1.0),
    ("m3 m³ cbm", "volume", 1000.0),
    ("l litre litres liter liters", "volume", 1.0),
    ("m2 m² sqm", "area", 1.0),
    ("° deg degree degrees", "angle", 1.0),
    // A ton is metric, long or short, so it converts to nothing.
    ("ton tons", "tons", 1.0),
    ("pc pcs piece pieces unit units stk", "pieces", 1.0),
    ("pallet pallets", "pallets", 1.0),
    ("teu", "containers", 1.0),
];
const CURRENCY_SIGNS: &str = "$¢£¤¥֏؋৳฿៛﷼＄￡￥￦";
const CURRENCY_WORDS: &str = "aed ars aud bdt bgn brl cad chf clp cny cop czk dkk egp eur gbp hkd huf idr ils inr irr \
    isk jpy kes krw mad mxn myr ngn nok nzd php pkr pln qar rmb ron rsd rub sar sek sgd thb try twd uah usd vnd xaf xof zar ksh \
    dollar dollars euro euros fr kr kč lei rm rp rs tl zł руб грн лв ریال ريال تومان درهم 元 円 원";
/// Names of one currency. The first stands for all.
const SAME_CURRENCIES: [&str; 4] = ["€ eur euro euros", "$ usd us$ dollar dollars", "£ gbp", "¥ jpy 円"];
/// These change the number, and are never dropped.
const MULTIPLIERS: &[(&str, f64)] = &[
    ("1", 1.0),
    ("dozen", 12.0),
    ("100 hundred hundreds", 1e2),
    ("k tsd tausend thousand thousands 000 000s 1000 1000s тыс هزار 千", 1e3),
    ("10000 万", 1e4),
    ("lakh lakhs", 1e5),
    ("mn mio mill mln million millions 1000000 млн میلیون", 1e6),
    ("crore crores", 1e7),
    ("bn mrd billion billions 1000000000", 1e9),
];
/// These multiply only beside a currency, as in `M€` and `TEUR`.
const MONEY_MULTIPLIERS: &[(&str, f64)] = &[("t", 1e3), ("m mm", 1e6), ("b", 1e9)];
/// These change the number too, but by how much is unclear.
const UNCLEAR_MULTIPLIERS: &str = "mm mil percent";

/// In words, as `in thousands of € per year` has.
const LONGEST_CAPTION: usize = 12;

fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

fn is_currency_sign(c: char) -> bool {
    !c.is_ascii_alphanumeric() && CURRENCY_SIGNS.contains(c) || ('\u{20a0}'..='\u{20c0}').contains(&c)
}

fn multiplier(word: &str) -> Option<f64> {
    let word = word.to_lowercase().replace(['\'', '’', ',', '.'], "");
    MULTIPLIERS.iter().find(|own| is_listed(own.0, &word)).map(|own| own.1)
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Class {
    Money,
    /// One of `MEASURES`.
    Measure,
    /// A word such as `crates`.
    Word,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Unit {
    pub class: Class,
    /// As it was written, without the multiple.
    pub(super) symbol: String,
    /// What it measures: `length`, `€/year` or `crates`. Empty for a caption that only says `thousands`.
    quantity: String,
    size: f64,
    /// 1000 for `k€`.
    pub multiple: f64,
}

impl Unit {
    fn new(class: Class, symbol: &str, quantity: &str, size: f64) -> Self {
        Self { class, symbol: symbol.into(), quantity: quantity.into(), size, multiple: 1.0 }
    }

    /// The unit beside a number, which may not multiply it.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().trim_end_matches('.');
        let word = text.to_lowercase();
        if let Some((unit, per)) = text.split_once('/') {
            let (unit, per) = (Self::parse(unit)?, per.to_lowercase());
            let is_rate = !per.is_empty() && per.chars().all(char::is_alphabetic);
            return is_rate.then(|| Self::new(unit.class, text, &format!("{}/{per}", unit.quantity), unit.size));
        }
        // Dates, codes and addresses end here, before any list is searched.
        if text.contains(|c: char| c.is_whitespace() || c.is_ascii_digit()) && !is_listed("m2 m3", &word) {
            return None;
        }
        if let Some(currency) = Self::currency(text) {
            return Some(currency);
        }
        // A capital after a number is a multiplier, a compass point or part of a name.
        let is_capital = text.chars().count() == 1 && text != word;
        match MEASURES.iter().find(|measure| is_listed(measure.0, &word)) {
            _ if is_capital || multiplier(text).is_some() || is_listed(UNCLEAR_MULTIPLIERS, &word) => None,
            Some(&(_, quantity, size)) => Some(Self::new(Class::Measure, text, quantity, size)),
            None => {
                (word.chars().count() > 1 && word.chars().all(char::is_alphabetic) && Self::multiplied(text).is_none())
                    .then(|| Self::new(Class::Word, text, &word, 1.0))
            }
        }
    }

    /// As `parse`, for what can only be money, and far faster where it is none.
    pub fn parse_money(text: &str) -> Option<Self> {
        Self::currency(text.split('/').next()?.trim().trim_end_matches('.')).and_then(|_| Self::parse(text))
    }

    fn currency(text: &str) -> Option<Self> {
        static WORDS: LazyLock<HashSet<&str>> = LazyLock::new(|| CURRENCY_WORDS.split(' ').collect());
        let word = text.to_lowercase();
        // As in `US$` or `R$`; but `k$` and `M€` multiply.
        let country = text.trim_matches(is_currency_sign);
        let is_country = || {
            let is_code = country.len() <= 3 && country.bytes().all(|letter| letter.is_ascii_uppercase());
            is_code && text.contains(['$', '¥', '£']) && !["K", "M", "B", "MM", "BN"].contains(&country)
        };
        let is_sign = text.chars().count() == country.chars().count() + 1 && (country.is_empty() || is_country());
        // `FR` and its like start the codes of regions.
        let is_word = WORDS.contains(word.as_str()) && !is_listed("FR KR RP RS", text);
        (is_sign || is_word || text == "Ft").then(|| {
            let same = SAME_CURRENCIES.iter().find(|names| is_listed(names, &word));
            Self::new(Class::Money, text, same.and_then(|names| names.split(' ').next()).unwrap_or(&word), 1.0)
        })
    }

    /// Money such as `k€`, `$m` or `TEUR/year`.
    fn multiplied(text: &str) -> Option<Self> {
        let (text, per) = text.split_at(text.find('/').unwrap_or(text.len()));
        let text = text.to_lowercase().replace(['\'', '’'], "");
        let mut affixes =
            MULTIPLIERS.iter().chain(MONEY_MULTIPLIERS).flat_map(|own| own.0.split(' ').map(|word| (word, own.1)));
        affixes.find_map(|(affix, multiple)| {
            let rest = text.strip_prefix(affix).or(text.strip_suffix(affix))?;
            let is_sign = rest.chars().count() == 1 && rest.contains(is_currency_sign);
            let is_money = is_sign || is_listed("eur usd gbp chf sek nok dkk pln czk", rest);
            Some(Self { multiple, ..is_money.then(|| Self::parse(&format!("{rest}{per}")))?? })
        })
    }

    /// The unit that a caption such as `[km]`, `in thousand euros` or `k€` states. Words that may be anything are none.
    pub fn of_caption(text: &str) -> Option<Self> {
        let text = text.trim().trim_matches(['(', ')', '[', ']']).replace(" per ", "/").replace(" / ", "/");
        let words = text.split_whitespace().filter(|word| !is_listed("in of x ×", word));
        let (multipliers, rest): (Vec<&str>, Vec<&str>) = words.partition(|word| multiplier(word).is_some());
        let unit = match rest[..] {
            [] if !multipliers.is_empty() => Some(Self::new(Class::Money, "", "", 1.0)),
            [word] => Self::parse(word).filter(|unit| unit.class != Class::Word),
            _ => None,
        };
        let unit = unit.or_else(|| Self::multiplied(&rest.concat()))?;
        Some(Self { multiple: unit.multiple * multipliers.into_iter().filter_map(multiplier).product::<f64>(), ..unit })
    }

    /// A title without the unit in brackets that ends it, and the unit that it states: `x (km)`, `Rent in k€` or `km`.
    pub fn split_title(title: &str) -> (&str, Option<Self>) {
        if let Some((name, caption)) = title.rfind(['(', '[']).map(|at| title.split_at(at)) {
            // Money in an unknown form must still not pass for any other.
            let unknown = || caption.contains(is_currency_sign).then(|| Self::new(Class::Word, caption, caption, 1.0));
            return Self::of_caption(caption).map_or_else(|| (title, unknown()), |unit| (name, Some(unit)));
        }
        let words: Vec<&str> = title.split([' ', '_', ',']).collect();
        let endings = (0..words.len())
            .take_while(|&at| at == 0 || words[at - 1] != "per")
            .skip(words.len().saturating_sub(LONGEST_CAPTION))
            .map(|at| words[at..].join(" "));
        // In `Route 100` and `Cost k`, nothing is multiplied.
        let is_stated = |(ending, unit): &(String, Self)| {
            !unit.symbol.is_empty() || ending.matches(char::is_alphabetic).count() > 2
        };
        let mut stated = endings.filter_map(|ending| Self::of_caption(&ending).map(|unit| (ending, unit)));
        (title, stated.find(is_stated).map(|own| own.1))
    }

    /// The unit that a number format such as `[$€-2] #,##0` or `0 "km"` shows (ECMA-376, 18.8.31).
    pub fn of_format(id: u32, code: &str) -> Option<Rc<Self>> {
        static PART: LazyLock<Regex> = LazyLock::new(|| {
            let literal = r#"\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)"#;
            Regex::new(&format!(r"{literal}|(?i:general)|\[[^\]]*\]|[_*].|[0#?](?:[,.]*[0#?])*|([^,])|(,)"))
                .expect("a valid pattern")
        });
        // These built-in formats need not be written out.
        let code = if matches!((id, code), (5..=8 | 42 | 44, "" | "General")) { "$0" } else { code };
        let parts: Vec<_> = PART.captures_iter(code.split(';').next()?).collect();
        let literals = parts.iter().filter_map(|part| (1..=4).find_map(|group| part.get(group)));
        let has_comma_after_digits = parts.iter().any(|part| part.get(5).is_some());
        Self::shown(&literals.map(|literal| literal.as_str()).collect::<String>(), has_comma_after_digits)
    }

    /// The unit in the `text` that a format puts round a number. If it `is_divided` for show, its multiple is show too.
    pub fn shown(text: &str, is_divided: bool) -> Option<Rc<Self>> {
        let unit = Self::of_caption(text).or_else(|| Self::parse(text))?;
        Some(Rc::new(if is_divided { unit.plain() } else { unit }))
    }

    /// Without its multiple.
    pub fn plain(&self) -> Self {
        Self { multiple: 1.0, ..self.clone() }
    }

    /// A number in this unit, in the `other`. What only one of them says, such as `per year`, holds for both.
    pub fn convert(&self, number: f64, other: &Self) -> Option<f64> {
        let agrees = |(ours, theirs): (&str, &str)| ours == theirs || ours.is_empty() || theirs.is_empty();
        (self.class == other.class && self.quantity.split('/').zip(other.quantity.split('/')).all(agrees))
            .then(|| number * (self.size * self.multiple) / (other.size * other.multiple))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.convert(1.0, other) == Some(1.0)
    }

    pub fn is_money(&self) -> bool {
        self.class == Class::Money
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.multiple, self.symbol.as_str()) {
            (multiple, "") => write!(out, "{multiple}"),
            (1.0, symbol) => out.write_str(symbol),
            (multiple, symbol) => write!(out, "{multiple} {symbol}"),
        }
    }
}
