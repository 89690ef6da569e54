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

/// Ends every line in `\n`, and drops byte-order marks and the end-of-file mark of DOS.
pub(super) fn normalise(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if !text.is_ascii() {
        text = text.replace('\u{feff}', "");
        // Among ordinary line ends these are more likely to be stray characters of a comment.
        if !text.contains('\n') {
            text = text.replace(['\u{85}', '\u{2028}', '\u{2029}'], "\n");
        }
    }
    if text.ends_with('\u{1a}') {
        text.pop();
    }
    text
}
