//! Damaged files, for the property tests of the loaders.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

/// What lies at the edge of some type, or has a meaning in one of the formats.
const AWKWARD: &str = "|0|-1|256|65536|18446744073709551616|1e999|nan|-inf|0.0000001|9999999999999years|\
    é|\u{1b}|\u{feff}|\0|\n|\"|'|[|]|{}|[[a]]|.|,|;|:|=|#|\\|*a";

pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

/// One of `files`, with one or two of its words or numbers replaced by something awkward or by any byte.
pub fn damaged(files: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let awkward = select(Vec::from_iter(AWKWARD.split('|'))).prop_map(Vec::from);
    let new = prop_oneof![4 => awkward, 1 => any::<u8>().prop_map(|byte| vec![byte])];
    let edits = prop::collection::vec((any::<Index>(), any::<bool>(), new), 1..3);
    (select(files), edits).prop_map(|(file, edits)| {
        let same_kind = |a: &u8, b: &u8| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric();
        let mut words = Vec::from_iter(file.chunk_by(same_kind));
        for (at, wants_number, new) in &edits {
            let fits = |&index: &usize| !wants_number || words[index].first().is_some_and(u8::is_ascii_digit);
            let places = Vec::from_iter((0..words.len()).filter(fits));
            if !places.is_empty() {
                words[*at.get(&places)] = new;
            }
        }
        words.concat()
    })
}

/// Damage in a comment would try nothing.
pub fn without_comments(text: &str) -> Vec<u8> {
    text.split_inclusive('\n').filter(|line| !line.starts_with('#')).collect::<String>().into()
}
