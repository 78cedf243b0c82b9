//! Finds the answers in a table as a spreadsheet saves it, among titles, headings and other columns.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use gmmbench_api::Pics;

use super::{Answer, Meaning, meaning};
use crate::settings::FileError;

const SEPARATORS: [u8; 4] = *b",;\t|";
const ANSWER_HEADINGS: [&str; 6] = ["value", "answer", "support", "supported", "yes/no", "y/n"];
const ITEM_HEADINGS: [&str; 4] = ["mnemonic", "item", "name", "key"];

pub(super) struct Row {
    line: usize,
    cells: Vec<String>,
}

impl Row {
    pub(super) fn new<'a>(line: usize, cells: impl Iterator<Item = &'a str>) -> Self {
        let is_padding = |c: char| c.is_whitespace() || "\"'\u{feff}\u{200b}".contains(c);
        Self { line, cells: cells.map(|cell| cell.trim_matches(is_padding).to_owned()).collect() }
    }

    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn columns_headed(&self, headings: &[&str]) -> Vec<usize> {
        let is_heading = |cell: &str| headings.iter().any(|heading| heading.eq_ignore_ascii_case(cell));
        (0..self.cells.len()).filter(|&column| is_heading(self.cell(column))).collect()
    }
}

pub(super) fn answers_in_text(path: &Path, text: &str) -> Result<Vec<Answer>, FileError> {
    let readings = SEPARATORS.into_iter().map(|separator| split(text, separator));
    let rows = readings.min_by_key(|rows| Reverse(item_column(rows).map(|(_, weight)| weight)));
    answers(path, &rows.unwrap_or_default())
}

fn split(text: &str, separator: u8) -> Vec<Row> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        // The position is where reading began, before any empty lines.
        let position = record.position()?;
        let empty_lines =
            text.as_bytes().get(position.byte() as usize..)?.iter().take_while(|&&byte| byte == b'\n').count();
        Some(Row::new(position.line() as usize + empty_lines, record.iter()))
    };
    reader
        .records()
        .flatten()
        .filter_map(row)
        .filter(|row| !row.cell(0).starts_with('#') || !row.columns_headed(&ANSWER_HEADINGS).is_empty())
        .collect()
}

pub(super) fn has_items(rows: &[Row]) -> bool {
    // A cover sheet may say "GSM" or "Release" too, but with no yes or no beside it.
    let is_plain_word = |cell: &str| !cell.contains('_') && cell.contains(char::is_uppercase);
    let is_answered = |row: &Row| row.cells.iter().any(|cell| is_yes_or_no(cell));
    rows.iter().any(|row| row.cells.iter().any(|cell| is_ours(cell) && (!is_plain_word(cell) || is_answered(row))))
}

/// The column that holds the mnemonics, and the weight of the evidence.
fn item_column(rows: &[Row]) -> Option<(usize, usize)> {
    let mut weights = BTreeMap::new();
    for row in rows.iter().filter(|row| row.cells.len() > 1) {
        for (column, cell) in row.cells.iter().enumerate() {
            // A word such as "GSM" or "Release" may also be a description or a heading.
            let weight = match cell {
                _ if cell.eq_ignore_ascii_case("mnemonic") => 3,
                _ if cell.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("TSPC_")) && super::is_name(cell) => {
                    2
                }
                _ if is_ours(cell) => 1,
                _ => continue,
            };
            *weights.entry(column).or_default() += weight;
        }
    }
    weights.into_iter().min_by_key(|&(_, weight)| Reverse(weight))
}

fn is_ours(cell: &str) -> bool {
    Pics::mnemonics().any(|item| item.eq_ignore_ascii_case(cell))
}

pub(super) fn answers(path: &Path, rows: &[Row]) -> Result<Vec<Answer>, FileError> {
    let items = item_column(rows).map_or(0, |(column, _)| column);
    let mut values = items + 1;
    let mut answers = Vec::new();
    for row in rows {
        let refuse = |message: String| Err(FileError::at(path, row.line, message));
        let item = row.cell(items);
        let headed = row.columns_headed(&ANSWER_HEADINGS);
        let names_items = row.columns_headed(&ITEM_HEADINGS).contains(&items);
        if names_items || !headed.is_empty() && meaning(item) == Meaning::Unknown {
            match headed[..] {
                [] => {}
                [column] => values = column,
                _ => {
                    return refuse(
                        "several columns could hold the answers: head only one of them `value`, `answer` or `support`"
                            .to_owned(),
                    );
                }
            }
            continue;
        }
        if row.cells.iter().any(|cell| cell.lines().skip(1).any(begins_with_item)) {
            return refuse("a quote is not closed, so the rows below it are part of this one: close it".to_owned());
        }
        let value = value_in(row, item, values);
        let is_answer = match meaning(item) {
            Meaning::Item(_) | Meaning::OtherStandardItem => true,
            _ if row.cells.iter().any(|cell| begins_with_item(cell)) && (value.is_empty() || item.is_empty()) => {
                return refuse(
                    "this row is not laid out like the others: give it the same separator and columns".to_owned(),
                );
            }
            Meaning::SlipFor(_) => !value.is_empty() || item.contains('_'),
            // What is left without an answer is a title or a remark, as is free text above the first answer.
            Meaning::Unknown => !item.is_empty() && !value.is_empty() && (!answers.is_empty() || is_yes_or_no(&value)),
        };
        if is_answer {
            answers.push(Answer { line: row.line, item: item.to_owned(), value });
        }
    }
    if answers.is_empty() {
        return Err(FileError::new(path, "it lists no PICS item: write rows such as TSPC_operation_mode_B,yes"));
    }
    Ok(answers)
}

fn begins_with_item(text: &str) -> bool {
    let first = text.split([',', ';', '\t', '|', '=', ':']).next().unwrap_or_default().trim();
    is_ours(first) || first.split(' ').next().is_some_and(|word| word.contains('_') && is_ours(word))
}

fn is_yes_or_no(value: &str) -> bool {
    Pics::default().set("gsm", value).is_ok()
}

fn value_in(row: &Row, item: &str, column: usize) -> String {
    let value = row.cell(column);
    if item.eq_ignore_ascii_case("bands") {
        // A list that was typed without quotes runs on into the next cells.
        let more = row.cells.iter().skip(column + 1).take_while(|cell| Pics::default().set("bands", cell).is_ok());
        return more.fold(value.to_owned(), |list, band| format!("{list} {band}"));
    }
    // A spreadsheet may show a whole number with decimals.
    match value.split_once(['.', ',']) {
        Some((whole, decimals)) if whole.parse::<u8>().is_ok() && matches!(decimals, "0" | "00") => whole.to_owned(),
        _ => value.to_owned(),
    }
}
