//! Authentication against published and hand-worked vectors.

use gmmbench_wire::auth::{Card, Credentials, MacFailure};

use crate::{array, octets};

// Test set 1 of TS 35.208 4.3.
const RAND: &str = "23553cbe9637a89d218ae64dae47bf35";
const SQN: u64 = 0xff9b_b4d0_b607;
const AMF: [u8; 2] = [0xb9, 0xb9];

fn milenage() -> Credentials {
    Credentials::Milenage {
        k: array("465b5ce8b199b49faa5f0a2ee238a6bc"),
        opc: array("cd63cb71954a9f4e48a5994e37a02baf"),
    }
}

fn xor() -> Credentials {
    Credentials::Xor { k: array("000102030405060708090a0b0c0d0e0f") }
}

#[test]
fn milenage_gives_the_published_vector() {
    let vector = milenage().vector(array(RAND), SQN, AMF);
    assert_eq!(vector.xres, octets("a54211d5e3ba50bf"));
    assert_eq!(vector.ck, array("b40ba9a3c58b2a05bbf0d987b21bf8cb"));
    assert_eq!(vector.ik, array("f769bcd751044604127672711c6d3441"));
    assert_eq!(vector.autn, array("55f328b43577 b9b9 4a9ffac354dfafb3"));
    // With an SQN of 0, AUTS starts with the published f5*.
    assert_eq!(milenage().auts(&array(RAND), 0)[..6], octets("451e8beca43b"));
    let gsm = milenage().gsm(Card::Usim, &array(RAND));
    assert_eq!((gsm.sres, gsm.kc), (array("46f8416a"), array("eae4be823af9a08b")));
}

#[test]
fn the_test_algorithm_follows_its_clause() {
    // K xor RAND is f0 f1 ... ff.
    let rand = [0xf0; 16];
    let vector = xor().vector(rand, 0x21, [0x80, 0x00]);
    assert_eq!(vector.xres, octets("f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff"));
    assert_eq!(vector.ck, array("f1f2f3f4f5f6f7f8f9fafbfcfdfefff0"));
    assert_eq!(vector.ik, array("f2f3f4f5f6f7f8f9fafbfcfdfefff0f1"));
    assert_eq!(vector.autn, array("f3f4f5f6f7d9 8000 f0f1f2f3f4d476f7"));
    assert_eq!(xor().auts(&rand, 0x21), array("f3f4f5f6f7d9 f0f1f2f3f4d4f6f7"));
}

#[test]
fn a_test_sim_and_a_test_usim_answer_a_gsm_challenge_differently() {
    // K xor RAND is 80 01 02 ... 0f.
    let rand = array("80000000000000000000000000000000");
    let (sim, usim) = (xor().gsm(Card::Sim, &rand), xor().gsm(Card::Usim, &rand));
    assert_eq!((sim.sres, sim.kc), (array("80010203"), array("0405060708090a0b")));
    assert_eq!((usim.sres, usim.kc), (array("80000000"), array("0000000000008080")));
}

#[test]
fn the_card_and_the_network_understand_each_other_and_nobody_else() {
    let rand = array(RAND);
    for (credentials, stranger) in [(xor(), milenage()), (milenage(), xor())] {
        let vector = credentials.vector(rand, SQN, AMF);
        let answer = credentials.answer(&rand, &vector.autn).unwrap();
        assert_eq!((answer.res, answer.ck, answer.ik, answer.sqn), (vector.xres, vector.ck, vector.ik, SQN));
        assert_eq!(stranger.answer(&rand, &vector.autn), Err(MacFailure));

        let auts = credentials.auts(&rand, SQN + 64);
        assert_eq!(credentials.sqn_from_auts(&rand, &auts), Ok(SQN + 64));
        assert_eq!(stranger.sqn_from_auts(&rand, &auts), Err(MacFailure));
    }
}

#[test]
fn debug_shows_no_key() {
    let vector = xor().vector(array(RAND), SQN, AMF);
    assert_eq!(
        format!("{:?} {:?} {vector:?}", xor(), milenage()),
        format!("Xor {{ .. }} Milenage {{ .. }} Vector {{ rand: \"{RAND}\", .. }}")
    );
}
