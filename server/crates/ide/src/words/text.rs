//! Quoting, shortening, counting and listing.

use pomlin_syntax::is_line_end;

/// The most items that a sentence lists.
const MAX_LISTED: usize = 6;

/// Text from the user's file as a code span: on one line, and unable to close its backticks.
pub(crate) fn code(text: &str) -> String {
    format!("`{}`", one_line(text).replace('`', "'"))
}

pub(crate) fn one_line(text: &str) -> String {
    let words = text.split(|character: char| character.is_whitespace() || character.is_control());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// At most `limit` characters, the last of them `…` if some were dropped.
pub(crate) fn shortened(text: &str, limit: usize) -> String {
    match text.chars().nth(limit) {
        None => text.into(),
        Some(_) => text.chars().take(limit - 1).chain(['…']).collect(),
    }
}

/// Like [`shortened`], but keeps the end too, where a query has its comparison.
pub(crate) fn shortened_inside(text: &str, limit: usize) -> String {
    let (length, end) = (text.chars().count(), limit / 3);
    if length <= limit {
        return text.into();
    }
    shortened(text, limit - end).chars().chain(text.chars().skip(length - end)).collect()
}

/// `a, b and c`; a long list ends with how many more there are.
pub(crate) fn listed(mut items: Vec<String>, conjunction: &str) -> String {
    if items.len() > MAX_LISTED {
        let more = items.len() - (MAX_LISTED - 1);
        items.truncate(MAX_LISTED - 1);
        items.push(format!("{} more", grouped(more)));
    }
    match items.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} {conjunction} {last}", others.join(", ")),
        None => String::new(),
    }
}

/// `1 state`, `12,000 states`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

pub(crate) fn grouped(count: usize) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

pub(crate) fn capitalized(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().map_or_else(String::new, |first| first.to_uppercase().chain(characters).collect())
}

/// Breaks a text into lines of about `width` characters, never inside a code span.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut in_code = false;
    let words = text.split(|character| {
        in_code ^= character == '`';
        character == ' ' && !in_code
    });
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < width => line.extend([" ", word]),
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// The text with a space for each byte of its comments and white space, so that offsets stay true.
pub(crate) fn without_comments(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    for (kind, range) in pomlin_syntax::tokenize(text) {
        if kind.is_trivia() {
            result.extend(std::iter::repeat_n(' ', range.len().into()));
        } else {
            result.push_str(&text[range]);
        }
    }
    result
}

/// The last line comments above a declaration that starts its line, without their markers and without `allow:` lines.
/// `before` is the text up to that declaration.
pub(crate) fn comment_above(before: &str, most_lines: usize) -> Vec<&str> {
    let mut above = before.trim_end_matches([' ', '\t']);
    let lines = std::iter::from_fn(|| {
        let ended = above.strip_suffix("\r\n").or_else(|| above.strip_suffix(is_line_end))?;
        let line = ended.rsplit(is_line_end).next()?;
        above = &ended[..ended.len() - line.len()];
        Some(line.trim())
    });
    let comments = lines.map_while(|line| line.strip_prefix("//").or_else(|| line.strip_prefix('#')));
    let mut upwards = comments.map(str::trim).filter(|comment| !comment.starts_with("allow:"));
    let mut comments: Vec<&str> = upwards.by_ref().take(most_lines).collect();
    comments.extend(upwards.next().map(|_| "…"));
    comments.reverse();
    comments
}

/// A clause as a sentence.
pub(crate) fn sentence(clause: &str) -> String {
    capitalized(clause) + "."
}
