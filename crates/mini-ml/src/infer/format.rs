//! Reading `Printf`'s format strings.

use super::types::DeclId;

pub enum Piece {
    Text(Vec<u8>),
    Conversion(Conversion),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    Fixed(i32),
    /// `*`
    FromArgument,
}

pub struct Conversion {
    flags: Vec<u8>,
    pub width: Option<Size>,
    pub precision: Option<Size>,
    /// The type of the argument, if `letter` converts an integer.
    pub integer: DeclId,
    pub letter: u8,
}

impl Conversion {
    pub fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }
}

/// Splits a format into pieces, or gives the conversion that is not understood.
pub fn parse(mut rest: &[u8]) -> Result<Vec<Piece>, String> {
    let (mut pieces, mut text) = (Vec::new(), Vec::new());
    while let Some((&byte, tail)) = rest.split_first() {
        let start = rest;
        rest = tail;
        match (byte, tail) {
            (b'%', [b'!' | b',', tail @ ..]) => rest = tail,
            (b'%', [literal @ (b'%' | b'@'), tail @ ..]) => {
                text.push(*literal);
                rest = tail;
            }
            (b'%', _) => {
                let conversion = conversion(&mut rest).ok_or_else(|| {
                    String::from_utf8_lossy(&start[..start.len() - rest.len()]).into_owned()
                })?;
                pieces.extend((!text.is_empty()).then(|| Piece::Text(std::mem::take(&mut text))));
                pieces.push(Piece::Conversion(conversion));
            }
            _ => text.push(byte),
        }
    }
    pieces.extend((!text.is_empty()).then_some(Piece::Text(text)));
    Ok(pieces)
}

fn take_while<'a>(rest: &mut &'a [u8], accept: impl Fn(&u8) -> bool) -> &'a [u8] {
    let (taken, tail) = rest.split_at(rest.iter().take_while(|byte| accept(byte)).count());
    *rest = tail;
    taken
}

fn eat(rest: &mut &[u8], byte: u8) -> bool {
    rest.strip_prefix(&[byte]).map(|tail| *rest = tail).is_some()
}

fn size(rest: &mut &[u8]) -> Option<Size> {
    if eat(rest, b'*') {
        return Some(Size::FromArgument);
    }
    str::from_utf8(take_while(rest, u8::is_ascii_digit)).ok()?.parse().ok().map(Size::Fixed)
}

fn conversion(rest: &mut &[u8]) -> Option<Conversion> {
    let flags = take_while(rest, |byte| b"-0+ #".contains(byte)).to_vec();
    let width = size(rest);
    let precision = eat(rest, b'.').then(|| size(rest).unwrap_or(Size::Fixed(0)));
    let (integer, letters): (_, &[u8]) = if eat(rest, b'l') {
        (DeclId::INT32, b"diuxXo")
    } else if eat(rest, b'L') {
        (DeclId::INT64, b"diuxXo")
    } else {
        (DeclId::INT, b"diuxXosScCbBfFeEgGat")
    };
    let letter = *rest.split_off_first()?;
    letters.contains(&letter).then_some(Conversion { flags, width, precision, integer, letter })
}
