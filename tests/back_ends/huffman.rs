use lapwing::entropy::CodeError;
use lapwing::entropy::huffman::{Code, MAX_LENGTH};
use proptest::prelude::*;

use crate::support::*;

#[test]
fn words_count_up_by_length_and_then_by_symbol() {
    let code = Code::new(&[3, 1, 4, 3, 3]).unwrap();
    for (symbol, word) in ["100", "0", "1110", "101", "110"].into_iter().enumerate() {
        let mut bits = BitText::default();
        code.write(symbol, &mut bits).unwrap();
        assert_eq!(bits.0, word);
    }
    assert_eq!(code.write(5, &mut BitText::default()), Err(CodeError::NotInCodebook));
    assert_eq!(code.read(&mut BitText("1".repeat(30))), Err(CodeError::InvalidCode));
    assert_eq!(code.read(&mut BitText("11".into())), Err(CodeError::EndOfBits));
}

#[test]
fn lengths_that_no_prefix_code_has_are_refused() {
    for lengths in [[1, 1, 1], [0, 1, 1], [1, 2, MAX_LENGTH + 1]] {
        assert_eq!(Code::new(&lengths), None);
    }
}

#[test]
fn training_bounds_the_longest_word_and_refuses_absurd_counts() {
    let code = Code::train(&std::array::from_fn::<_, 50, _>(|symbol| 1 << symbol)).unwrap();
    assert_eq!(code.lengths()[49], 1);
    assert!(code.lengths().iter().all(|&length| length <= MAX_LENGTH));
    assert_eq!(Code::train(&[u64::MAX; 2]), Err(CodeError::TooLarge));
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn trained_codes_round_trip_within_a_bit_of_the_entropy(
        counts in prop::array::uniform::<_, 40>(prop_oneof![0..3u64, 0..9999u64]),
    ) {
        let code = Code::train(&counts)?;
        let bytes = written(|writer| (0..40).for_each(|symbol| code.write(symbol, writer).unwrap()));
        let source = &mut reader(&bytes);
        for symbol in 0..40 {
            prop_assert_eq!(code.read(source), Ok(symbol));
        }
        let total = counts.iter().sum::<u64>() as f64;
        let shares = counts.iter().map(|&count| count as f64 / total).zip(code.lengths());
        let excess: f64 = shares.map(|(share, &length)| share * (f64::from(length) + share.max(1e-12).log2())).sum();
        prop_assert!((0.0..1.0).contains(&excess));
    }
}
