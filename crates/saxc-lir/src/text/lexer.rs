//! Splits text into tokens, and decodes literals.

use std::ops::Range;

/// Longer ones come first.
const PUNCTUATION: [&str; 16] =
    ["<=u", ">=u", ">>u", "<u", ">u", "/u", "%u", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "->"];

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// The first token at or after `start`. What kind it is shows in its first character.
pub(super) fn next_token(text: &str, mut start: usize) -> Option<Range<usize>> {
    let rest = loop {
        let rest = text[start..].trim_ascii_start();
        start = text.len() - rest.len();
        if !rest.starts_with("//") {
            break rest;
        }
        start += rest.find('\n')?;
    };
    let bytes = rest.as_bytes();
    let first = rest.chars().next()?;
    let length = match first {
        '"' | '\'' => quoted_length(bytes),
        '0'..='9' => bytes.iter().take_while(|&&byte| is_word(byte) || byte == b'.').count(),
        'a'..='z' | 'A'..='Z' | '_' => bytes.iter().take_while(|&&byte| is_word(byte)).count(),
        '(' | ')' | '{' | '}' | ',' | ';' | ':' => 1,
        _ => {
            let splits_word =
                |mark: &str| mark.ends_with('u') && bytes.get(mark.len()).is_some_and(|&b| is_word(b));
            let mark = PUNCTUATION.iter().find(|mark| rest.starts_with(**mark) && !splits_word(mark));
            mark.map_or(first.len_utf8(), |mark| mark.len())
        }
    };
    Some(start..start + length)
}

fn quoted_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    while at < bytes.len() && bytes[at] != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    bytes.len().min(at + 1)
}

pub(super) fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
}

pub(super) fn integer(token: &str) -> Option<i64> {
    let digits = token.replace('_', "");
    let parsed = digits.strip_prefix("0x").map_or_else(|| digits.parse(), |hex| u64::from_str_radix(hex, 16));
    Some(parsed.ok()? as i64)
}

/// The bytes between a pair of `quote`s.
pub(super) fn unquote(token: &str, quote: char) -> Option<Vec<u8>> {
    let mut rest = token.strip_prefix(quote)?.strip_suffix(quote)?.bytes();
    let mut bytes = Vec::new();
    while let Some(byte) = rest.next() {
        if byte != b'\\' {
            bytes.push(byte);
            continue;
        }
        bytes.push(match rest.next()? {
            b'n' => b'\n',
            b't' => b'\t',
            b'0' => 0,
            b'x' => {
                let mut digit = || char::from(rest.next()?).to_digit(16);
                (digit()? * 16 + digit()?) as u8
            }
            literal @ (b'\\' | b'"' | b'\'') => literal,
            _ => return None,
        });
    }
    Some(bytes)
}
