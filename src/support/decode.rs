//! Bytes to text, in whichever way an editor saved them.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of `bytes`, or why they are none.
pub(super) fn decode(bytes: Vec<u8>) -> Result<String, &'static str> {
    let text = match bytes[..] {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] | [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            return Err("the file is compressed; unpack it first");
        }
        [0xff, 0xfe, 0, 0, ..] | [1..=0xff, 0, 0, 0, ..] => utf32(&bytes, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0xff, ..] => utf32(&bytes, u32::from_be_bytes)?,
        // Without a byte-order mark UTF-16 shows by its first character, which is ASCII.
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => utf16(&bytes, UTF_16LE)?,
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => utf16(&bytes, UTF_16BE)?,
        _ => String::from_utf8(bytes).unwrap_or_else(|error| mixed(error.as_bytes())),
    };
    if text.contains('\0') {
        return Err("this is not a text file: it holds zero bytes");
    }
    Ok(text)
}

/// Keeps what is valid UTF-8, so that one Latin-1 comment does not garble the names around it.
fn mixed(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
    }
    text
}

fn utf16(bytes: &[u8], encoding: &'static Encoding) -> Result<String, &'static str> {
    encoding
        .decode_without_bom_handling_and_without_replacement(bytes)
        .map(String::from)
        .ok_or("the file starts like UTF-16 text, but is damaged or is not text")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, &'static str> {
    bytes
        .chunks(4)
        .map(|chunk| char::from_u32(unit(chunk.try_into().ok()?)))
        .collect::<Option<String>>()
        .ok_or("the file starts like UTF-32 text, but is damaged or is not text")
}

/// Makes `text` what it looks like, so that no reader meets a character that its user cannot see.
///
/// Every line ends in `\n`, every space is a plain one or a tab, and what has no width is gone.
pub(super) fn normalise(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    // The end-of-file mark of DOS.
    if text.ends_with('\u{1a}') {
        text.pop();
    }
    if text.is_ascii() && !text.contains('\u{b}') && !text.contains('\u{c}') {
        return text;
    }
    // Among ordinary line ends the others are more likely to be stray characters of a comment.
    let separator = if text.contains('\n') { ' ' } else { '\n' };
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let is_letter =
            |other: Option<char>| other.is_some_and(|c| !c.is_ascii() && !is_invisible(c));
        match character {
            '\u{85}' | '\u{2028}' | '\u{2029}' => plain.push(separator),
            // Persian and the Indic scripts spell words with these.
            '\u{200c}' | '\u{200d}'
                if is_letter(plain.chars().next_back())
                    && is_letter(characters.peek().copied()) =>
            {
                plain.push(character)
            }
            _ if has_no_width(character) => {}
            _ if is_odd_space(character) => plain.push(' '),
            _ => plain.push(character),
        }
    }
    plain
}

/// Whether [`normalise`] may drop or replace it.
pub(crate) fn is_invisible(character: char) -> bool {
    has_no_width(character) || is_odd_space(character)
}

/// Unicode's default-ignorable characters: soft hyphens, joiners, marks of direction and the like.
fn has_no_width(character: char) -> bool {
    matches!(character,
        '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}'
        | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{206f}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{fff0}'..='\u{fff8}'
        | '\u{1bca0}'..='\u{1bca3}' | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}')
}

/// White space other than the usual, and the blanks of Braille and Hangul.
fn is_odd_space(character: char) -> bool {
    (character.is_whitespace() && !matches!(character, ' ' | '\t' | '\n' | '\r'))
        || matches!(character, '\u{2800}' | '\u{3164}' | '\u{ffa0}')
}
