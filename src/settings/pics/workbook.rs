//! A PICS in an Excel workbook.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read};
use std::path::Path;

use calamine::{Data, Reader, Xlsx, XlsxError};

use super::Answer;
use super::sheet::{self, Row};
use crate::settings::FileError;

const UNPACKED_LIMIT_MIB: u64 = 32;
/// What stands further right is not read.
const COLUMNS: u32 = 64;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

pub(super) fn answers(path: &Path, bytes: &[u8]) -> Result<Vec<Answer>, FileError> {
    let unreadable = |error: XlsxError| {
        FileError::new(path, format!("it cannot be read as a workbook ({error}): save it as xlsx or CSV"))
    };
    if unpacks_too_large(bytes).map_err(unreadable)? {
        return Err(FileError::new(
            path,
            format!("unpacked, it is larger than the limit of {UNPACKED_LIMIT_MIB} MiB: save the PICS sheet as CSV"),
        ));
    }
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut sheets = Vec::new();
    for name in book.sheet_names() {
        match rows(&mut book, &name) {
            Ok(rows) if sheet::has_items(&rows) => sheets.push((name, rows)),
            Ok(_) | Err(XlsxError::NotAWorksheet(_)) => {}
            Err(error) => return Err(unreadable(error)),
        }
    }
    match &sheets[..] {
        [] => sheet::answers(path, &[]),
        [(_, rows)] => sheet::answers(path, rows),
        // They may be of different handsets.
        [(first, _), (second, _), ..] => Err(FileError::new(
            path,
            format!("the sheets `{first}` and `{second}` both list PICS items: keep them on one sheet"),
        )),
    }
}

/// It unpacks them to tell, since the sizes that an archive states can be false.
fn unpacks_too_large(bytes: &[u8]) -> Result<bool, XlsxError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let mut room = UNPACKED_LIMIT_MIB << 20;
    for index in 0..archive.len() {
        room -= io::copy(&mut archive.by_index(index)?.take(room), &mut io::sink())?;
    }
    Ok(room == 0)
}

/// Cell by cell, since a range would take memory for every empty cell up to the last one in use.
fn rows(book: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Vec<Row>, XlsxError> {
    let mut reader = book.worksheet_cells_reader(name)?;
    let mut rows = BTreeMap::<u32, Vec<String>>::new();
    while let Some(cell) = reader.next_cell()? {
        let ((row, column), text) = (cell.get_position(), Data::from(cell.get_value().clone()).to_string());
        if column < COLUMNS && !text.is_empty() {
            let cells = rows.entry(row).or_default();
            // An item with no answer must still count as a row of the table.
            cells.resize(cells.len().max(column as usize + 2), String::new());
            cells[column as usize] = text;
        }
    }
    Ok(rows.into_iter().map(|(row, cells)| Row::new(row as usize + 1, cells.iter().map(String::as_str))).collect())
}
