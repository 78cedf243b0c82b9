//! The one place where a user's file becomes text.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::FileError;

const SIZE_LIMIT_MIB: u64 = 2;

/// Reads a file in UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark. Every line then ends in LF.
pub fn read_text(path: &Path) -> Result<String, FileError> {
    let bytes = read_bytes(path)?;
    let text = decode(path, &bytes)?;
    if let Some(doubt) = doubt(path, &bytes, &text) {
        tracing::warn!("{doubt}");
    }
    Ok(text)
}

/// Any code page passes for Windows-1252, and a title or a name that is misread goes into the reports.
fn doubt(path: &Path, bytes: &[u8], text: &str) -> Option<FileError> {
    if Encoding::for_bom(bytes).is_some() || guess_encoding(bytes) != WINDOWS_1252 {
        return None;
    }
    let index = text.lines().position(|line| !line.is_ascii())?;
    let message = "this is not UTF-8, and was read as Windows-1252: save the file as UTF-8";
    Some(FileError::at(path, index + 1, message))
}

pub(super) fn read_bytes(path: &Path) -> Result<Vec<u8>, FileError> {
    let limit = SIZE_LIMIT_MIB << 20;
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes));
    let problem = match read {
        Ok(size) if size as u64 <= limit => return Ok(bytes),
        Ok(_) => format!("it is larger than the limit of {SIZE_LIMIT_MIB} MiB: check that it is the right file"),
        Err(_) if path.is_dir() => "it is a folder: name a file".to_owned(),
        Err(error) if error.kind() == ErrorKind::NotFound => "there is no such file: check the path".to_owned(),
        Err(error) => format!("it cannot be read: {error}"),
    };
    Err(FileError::new(path, problem))
}

pub(super) fn decode(path: &Path, bytes: &[u8]) -> Result<String, FileError> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark_length..])
        .ok_or_else(|| FileError::new(path, format!("it is not valid {}: save it again as UTF-8", encoding.name())))?;
    // Some DOS programs end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.contains(|c| matches!(c, '\0'..='\u{6}')) {
        return Err(FileError::new(
            path,
            "it is not text in UTF-8, UTF-16 or Windows-1252: save it as plain text in UTF-8",
        ));
    }
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// Our files are mostly ASCII, so in UTF-16 most of every other byte is zero.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let mostly_zero =
        |offset| bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len();
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_common_encoding_gives_the_same_text() {
        let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(order));
        for bytes in [
            b"Pr\xc3\xbcfling\nB\n".to_vec(),
            b"\xef\xbb\xbfPr\xc3\xbcfling\r\nB\r\n".to_vec(),
            b"Pr\xfcfling\rB\r\x1a".to_vec(),
            utf16("\u{feff}Prüfling\r\nB\r\n", u16::to_le_bytes),
            utf16("\u{feff}Prüfling\nB\n", u16::to_be_bytes),
            utf16("Prüfling\nB\n", u16::to_le_bytes),
            utf16("Prüfling\nB\n", u16::to_be_bytes),
        ] {
            assert_eq!(decode(Path::new("f"), &bytes).unwrap(), "Prüfling\nB\n", "{bytes:x?}");
        }
    }

    #[test]
    fn only_a_guessed_code_page_is_doubted() {
        let path = Path::new("f");
        let line = |bytes| doubt(path, bytes, &decode(path, bytes).unwrap())?.line;
        assert_eq!(line(b"id: 1\r\ntitle: \xc7\xe8\xed\xf3"), Some(2));
        assert_eq!([line("title: Зину".as_bytes()), line(b"\xff\xfe\x17\x04")], [None, None]);
    }

    #[test]
    fn what_is_no_text_file_is_refused_by_cause() {
        let folder = tempfile::tempdir().unwrap();
        let refusal = |path: &Path| read_text(path).unwrap_err().message;
        assert!(refusal(folder.path()).contains("is a folder"));
        let file = folder.path().join("file");
        assert!(refusal(&file).contains("no such file"));
        for (bytes, cause) in [
            (b"\x7fELF\x02\x01\x01\0".to_vec(), "not text"),
            (b"\xff\xfea\0b".to_vec(), "not valid UTF-16LE"),
            (vec![b' '; (2 << 20) + 1], "larger than the limit of 2 MiB"),
        ] {
            std::fs::write(&file, bytes).unwrap();
            assert!(refusal(&file).contains(cause), "{cause}");
        }
    }
}
