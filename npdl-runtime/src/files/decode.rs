//! From bytes to text: byte-order marks, UTF-16 and Windows-1252.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::loader::Loader;
use super::source::{Source, file_error};
use crate::error::Error;

const UNPACK: &str = "the file is compressed: unpack it first";
const EXPORT: &str = "the file is a workbook or an archive: save the sheet as CSV, or unpack it";
const UTF_32: &str = "the file is in UTF-32: save it as UTF-8";

/// The opening bytes of files that are mistaken for readable text.
const SIGNATURES: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", EXPORT),
    (b"\xd0\xcf\x11\xe0", EXPORT),
    (b"\x1f\x8b", UNPACK),
    (b"\xfd7zXZ", UNPACK),
    (b"\x28\xb5\x2f\xfd", UNPACK),
    (b"BZh91AY&SY", UNPACK),
    (b"\xff\xfe\0\0", UTF_32),
    (b"\0\0\xfe\xff", UTF_32),
];

pub fn decode<'a>(name: &str, bytes: &'a [u8], loader: &mut Loader) -> Result<Cow<'a, str>, Error> {
    if let Some((_, advice)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(file_error(name, advice));
    }
    let marked = Encoding::for_bom(bytes);
    let (encoding, body) = match (marked, bytes) {
        (Some((encoding, mark)), _) => (encoding, &bytes[mark..]),
        (None, [0, 0, ..] | [_, 0, 0, 0, ..]) => return Err(not_text(name)),
        (None, [_, 0, ..]) => (UTF_16LE, bytes),
        (None, [0, _, ..]) => (UTF_16BE, bytes),
        // DOS tools end a file with Ctrl-Z.
        (None, [body @ .., 0x1a] | body) => (UTF_8, body),
    };
    if let Some(text) = encoding.decode_without_bom_handling_and_without_replacement(body) {
        return Ok(text);
    }
    let valid = valid_start(encoding, body);
    let source = Source { name, text: &valid };
    if marked.is_none() && body.contains(&0) {
        return Err(not_text(name));
    }
    // Western text has a few accents among plain letters. Whole words of them are another script.
    let is_other_script = body.windows(4).any(|run| run.iter().all(|byte| !byte.is_ascii()));
    let is_partly_utf8 = body.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    if marked.is_some() || is_partly_utf8 || is_other_script {
        let message = format!(
            "the text is not valid {} here: the file is cut short or in another encoding; save it as UTF-8",
            encoding.name()
        );
        return Err(source.error(valid.len(), message));
    }
    loader.warn(source, valid.len(), "the file is not UTF-8, so it is read as Windows-1252");
    Ok(WINDOWS_1252.decode_without_bom_handling(body).0)
}

fn not_text(name: &str) -> Error {
    file_error(name, "the file is not text in UTF-8, UTF-16 or Windows-1252")
}

/// The text before the first malformed bytes.
fn valid_start(encoding: &'static Encoding, mut bytes: &[u8]) -> String {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    loop {
        text.reserve(1 << 12);
        match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
            (DecoderResult::OutputFull, read) => bytes = &bytes[read..],
            _ => return text,
        }
    }
}
