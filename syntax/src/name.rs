//! What names and line ends are made of, when two names are the same, and when one is a typo for another.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Unicode's own separators count too: a comment that ran on past one would hide code in silence.
pub fn is_line_end(character: char) -> bool {
    matches!(character, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

pub(crate) fn starts_name(character: char) -> bool {
    character == '_' || unicode_ident::is_xid_start(character)
}

pub(crate) fn continues_name(character: char) -> bool {
    match character {
        _ if character.is_ascii() => character.is_ascii_alphanumeric() || character == '_',
        '₀'..='₉' => true,
        // Unicode allows these in names, but here they are a product, part of `≠`, and invisible.
        '·' | '\u{338}' | '\u{200C}' | '\u{200D}' => false,
        _ => unicode_ident::is_xid_continue(character),
    }
}

/// One spelling for names that look the same: accents are composed, and ligatures such as `ﬂ` taken apart.
pub fn normalize_name(name: &str) -> Cow<'_, str> {
    if name.is_ascii() {
        return Cow::Borrowed(name);
    }
    let mut plain = String::with_capacity(name.len());
    for character in name.nfc() {
        match character {
            'ﬀ'..='ﬆ' => plain.extend(character.nfkc()),
            _ => plain.push(character),
        }
    }
    Cow::Owned(plain)
}

/// The candidate that `name` is most likely a typo for: one that differs in case or, if the names
/// are long enough for that to mean something, by a few letters.
pub fn nearest_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 64;
    let length = name.chars().count();
    if length > LONGEST {
        return None;
    }
    let (lowercase, own_letters) = (name.to_lowercase(), letters(name));
    let distance = |candidate: &'a str| {
        let other = candidate.chars().take(2 * LONGEST).count();
        let allowed = (length.max(other) / 3).min(3);
        // Cheap bounds first: an edit changes the length by at most one, and brings in at most one letter.
        if length.abs_diff(other) > allowed
            || (own_letters & !letters(candidate)).count_ones() as usize > allowed
            || candidate == name
        {
            return None;
        }
        let distance = strsim::osa_distance(&lowercase, &candidate.to_lowercase());
        (distance <= allowed).then_some((distance, candidate))
    };
    candidates.into_iter().filter_map(distance).min().map(|(_, candidate)| candidate)
}

/// The set of the name's ASCII characters, whatever their case.
fn letters(name: &str) -> u128 {
    name.bytes().filter(u8::is_ascii).fold(0, |set, letter| set | 1 << letter.to_ascii_lowercase())
}

/// Whether `word` is `keyword`, in any case, but for at most one slip.
pub(crate) fn is_typo_for(word: &str, keyword: &str) -> bool {
    word.len().abs_diff(keyword.len()) <= 1 && strsim::osa_distance(&word.to_ascii_lowercase(), keyword) <= 1
}
