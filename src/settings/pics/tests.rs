use gmmbench_api::PicsFlag;
use proptest::prelude::*;

use super::*;
use crate::settings::damage::{damaged, seeded, without_comments};

fn read(name: &str, contents: impl AsRef<[u8]>) -> Result<Pics, FileError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, contents).unwrap();
    let mut pics = Pics::default();
    apply_pics_file(&mut pics, &path).map(|()| pics)
}

#[test]
fn every_layout_gives_the_same_pics() {
    let mut expected = Pics::default();
    for (item, value) in [("TSPC_operation_mode_B", "no"), ("bands", "900 1800"), ("gprs_multislot_class", "10")] {
        expected.set(item, value).unwrap();
    }
    for (name, text) in [
        ("p.toml", "TSPC_operation_mode_B = false\nbands = [900, 1800]\ngprs_multislot_class = 10"),
        (
            "p",
            "format = 1\n[modes]\ntspc_operation_mode_b = 'N'\n[radio]\nbands = '900/1800'\ngprs_multislot_class = '10'",
        ),
        ("p.csv", "TSPC_operation_mode_B,0\nbands,900,1800\ngprs_multislot_class,10.0\nTSPC_operation_mode_B,No"),
        (
            "p.csv",
            "sep=;\nPICS, model 7;\nDate;2026-01-05\n\nMnemonic;Value\n\"TSPC_OPERATION_MODE_B\"; FALSE\n;\nbands;900,1800\n# a remark;x\ngprs_multislot_class;10\nEnd of list;",
        ),
        (
            "p.txt",
            "Item\tRelease\tSupport\tMnemonic\n1\tR97\tN\tTSPC_operation_mode_B\n2\tR97\t\tTSPC_Feat_A51\n\
             3\tR97\t900 1800\tbands\n4\tR97\t10\tgprs_multislot_class\n5\tR97\tY\tTSPC_Type_GPRS_Multislot_Class10",
        ),
    ] {
        assert_eq!(read(name, text), Ok(expected.clone()), "{text}");
    }
}

#[test]
fn a_mistake_gets_its_line_and_remedy() {
    for (name, text, line, words) in [
        ("p.csv", "mnemonic,value\n\n\nTSPC_Feat_OnOf,no", 4, "did you mean `TSPC_Feat_OnOff`?"),
        ("p.csv", "TSPC_mode_B,no\ngsm,yes", 1, "did you mean `TSPC_operation_mode_B`?"),
        ("p.csv", "gsm,yes\nTSPC_sim_removal,no", 2, "did you mean `sim_removal`?"),
        ("p.csv", "umst,no\ngsm,yes", 1, "did you mean `umts`?"),
        ("p.csv", "colour,no\ngsm,yes", 1, "`colour` is no PICS item"),
        ("p.csv", "TSPC_Feat_A51,yes", 1, "bears on the procedures"),
        ("p.csv", "gsm,yes\numts,", 2, "has no answer"),
        ("p.csv", "umts,yes\ngsm,yes\nUMTS,no", 3, "contradicts its answer in line 1"),
        ("p.csv", "gsm,yes\ndarp,no\numts;no", 3, "same separator"),
        ("p.csv", "gsm,yes\ndarp,no\n,umts,no", 3, "same separator and columns"),
        ("p.csv", "gsm,yes,\"see note\numts,no", 1, "quote is not closed"),
        ("p.csv", "mnemonic,support,value\ngsm,yes,no", 1, "several columns"),
        ("p.toml", "gsm = true\numts = 'maybe'", 2, "write yes or no"),
        ("p.toml", "umts = true\nUMTS = false", 2, "contradicts"),
        ("p.toml", "release = “R99”", 1, "typographic"),
        ("p.toml", "\numts = no", 2, "not valid TOML"),
    ] {
        let error = read(name, text).unwrap_err();
        assert!(error.line == Some(line) && error.message.contains(words), "{text}: {error}");
    }
}

#[test]
fn a_file_overrides_only_what_it_lists_and_must_leave_a_mode() {
    let pics = read("p.csv", "umts,no").unwrap();
    assert_eq!(Vec::from_iter(PicsFlag::all().filter(|&flag| !pics.has(flag))), [PicsFlag::Umts]);
    let no_mode = "TSPC_operation_mode_A,n\nTSPC_operation_mode_B,n\nTSPC_operation_mode_C,n";
    assert!(read("p.csv", no_mode).unwrap_err().message.contains("no operation mode"));
    assert!(read("p.toml", "\n").unwrap_err().message.contains("lists no PICS item"));
}

/// A workbook whose sheets hold these `<row>` elements.
fn workbook(sheets: &[&str]) -> Vec<u8> {
    let each = |element: fn(usize) -> String| String::from_iter((0..sheets.len()).map(element));
    let relation = |id: &str, kind: &str, target: &str| {
        format!(
            r#"<Relationship Id="{id}" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}" Target="{target}"/>"#
        )
    };
    let links = String::from_iter(
        (0..sheets.len()).map(|n| relation(&format!("r{n}"), "worksheet", &format!("worksheets/{n}.xml"))),
    );
    let names = each(|n| format!(r#"<sheet name="S{n}" sheetId="{n}" r:id="r{n}"/>"#));
    let mut parts = vec![
        (
            "_rels/.rels".to_owned(),
            format!("<Relationships>{}</Relationships>", relation("w", "officeDocument", "xl/workbook.xml")),
        ),
        ("xl/workbook.xml".to_owned(), format!("<workbook><sheets>{names}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".to_owned(), format!("<Relationships>{links}</Relationships>")),
    ];
    parts.extend((0..).zip(sheets).map(|(n, rows)| {
        (format!("xl/worksheets/{n}.xml"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"))
    }));
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_workbook_is_read_from_its_one_sheet_of_items() {
    let row = |line: u32, item: &str, kind: &str, value: &str| {
        format!(
            r#"<row r="{line}"><c r="B{line}" t="str"><v>{item}</v></c><c r="C{line}" t="{kind}"><v>{value}</v></c></row>"#
        )
    };
    let (cover, items) =
        (row(1, "Model", "n", "7"), row(3, "umts", "b", "0") + &row(900_000, "gprs_multislot_class", "n", "10"));
    let pics = read("p.xlsx", workbook(&[&cover, &items])).unwrap();
    assert_eq!((pics.has(PicsFlag::Umts), pics.capabilities.gprs_multislot_class), (false, Some(10)));

    assert_eq!(read("p.xlsx", workbook(&[&row(4, "umts", "str", "")])).unwrap_err().line, Some(4));
    assert!(read("p.xlsx", workbook(&[&items, &items])).unwrap_err().message.contains("`S0` and `S1`"));
    assert!(read("p.xlsx", &workbook(&[&items])[..200]).unwrap_err().message.contains("cannot be read as a workbook"));
}

const ROWS: &str = r#"<row r="2"><c r="A2" t="str"><v>umts</v></c><c r="B2" t="b"><v>0</v></c></row>
    <row r="3"><c r="A3" t="inlineStr"><is><t>gprs_multislot_class</t></is></c><c r="B3" s="0"><v>10</v></c></row>"#;

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_damaged_file_gives_a_valid_pics_or_a_printable_error(
        bytes in damaged(vec![
            without_comments(include_str!("../../../bench-configs/pics.toml")),
            without_comments(include_str!("../../../bench-configs/pics.csv")),
            workbook(&[ROWS]),
        ]),
    ) {
        match read("pics", bytes) {
            Ok(pics) => prop_assert!(pics.validate().is_ok()),
            Err(error) => prop_assert!(!error.to_string().contains('\u{1b}'), "{error:?}"),
        }
    }

    #[test]
    fn so_does_a_damaged_sheet_in_a_sound_workbook(rows in damaged(vec![ROWS.into()])) {
        let pics = read("pics", workbook(&[&String::from_utf8_lossy(&rows)]));
        prop_assert!(pics.ok().is_none_or(|pics| pics.validate().is_ok()));
    }
}
