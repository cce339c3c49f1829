//! Bytes, as editors save them, to text with `\n` for each line end.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

pub(super) struct Decoded {
    pub(super) text: String,
    /// Whether it was read as Latin-1 for want of anything better. It may be in another code page.
    pub(super) is_guessed: bool,
}

/// The text, or the name of the encoding that the bytes claim and then break.
pub(super) fn decode(bytes: Vec<u8>) -> Result<Decoded, &'static str> {
    let certain = |text| Decoded { text, is_guessed: false };
    let (encoding, mark) = match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => return utf32(&bytes[4..], u32::from_le_bytes).map(certain),
        [0, 0, 0xfe, 0xff, ..] => return utf32(&bytes[4..], u32::from_be_bytes).map(certain),
        _ => Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked_encoding(&bytes), 0)),
    };
    if encoding == UTF_8 && mark == 0 {
        // Windows-1252 is Latin-1 with typographic quotes, and reads any bytes.
        return Ok(String::from_utf8(bytes).map(certain).unwrap_or_else(|error| {
            let text = WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned();
            Decoded { text, is_guessed: true }
        }));
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    text.map(String::from).map(certain).ok_or(encoding.name())
}

/// Text has no zero bytes, except in UTF-16, where each ASCII character has one.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if !bytes.len().is_multiple_of(2) || even.max(odd) * 8 <= start.len() {
        UTF_8
    } else if odd > even {
        UTF_16LE
    } else {
        UTF_16BE
    }
}

fn utf32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> Result<String, &'static str> {
    let (units, rest) = bytes.as_chunks();
    let text: Option<String> = units.iter().map(|&unit| char::from_u32(number(unit))).collect();
    text.filter(|_| rest.is_empty()).ok_or("UTF-32")
}

pub(super) fn tidy(mut text: String) -> String {
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
