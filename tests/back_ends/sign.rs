use std::collections::BTreeSet;

use lapwing::entropy::CodeError;
use lapwing::quantizer::sign::{SAMPLES, Spikes, add_band_word, search_band};
use proptest::prelude::*;

use crate::support::*;

const RESPONSE: [i16; 7] = [8, 7, 5, 4, 3, 2, 1];

/// Correlates a target with a word whose spikes are replaced by the response, up to the next one.
fn weighted_correlation(word: &[i8; SAMPLES], target: &[i32; SAMPLES]) -> i64 {
    let mut spike = 0;
    let products = (0..SAMPLES).map(|at| {
        spike = if word[at] == 0 { spike } else { at };
        i64::from(word[spike]) * i64::from(RESPONSE[at - spike]) * i64::from(target[at])
    });
    products.sum()
}

#[test]
fn searches_match_the_known_answers() {
    let target = std::array::from_fn(|at| 7 * at as i32 % 11 - 5);
    for (spikes, answer) in [(Spikes::Nine, (106, 227, 1509)), (Spikes::Twelve, (492, 243, 1956))] {
        let best = spikes.search(&target, &RESPONSE);
        assert_eq!((best.index, best.correlation, best.energy), answer);
    }
}

#[test]
fn each_book_has_512_words_and_a_wrong_bit_inverts_one_spike_of_nine_or_two_of_twelve() {
    for (spikes, inverted) in [(Spikes::Nine, 1), (Spikes::Twelve, 2)] {
        let words: Vec<_> = (0..512).map(|index| spikes.word(index).unwrap()).collect();
        assert_eq!(words.iter().collect::<BTreeSet<_>>().len(), 512);
        assert_eq!(spikes.word(512), Err(CodeError::InvalidCode));
        for (index, word) in words.iter().enumerate() {
            assert_eq!(words[511 - index], word.map(|spike| -spike));
            for wrong in (0..9).map(|bit| &words[index ^ 1 << bit]) {
                assert_eq!(word.iter().zip(wrong).filter(|(a, b)| a != b).count(), inverted);
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_fast_searches_equal_exhaustive_ones(target in prop::array::uniform(-999..999)) {
        for spikes in [Spikes::Nine, Spikes::Twelve] {
            let correlation = |index| weighted_correlation(&spikes.word(index).unwrap(), &target);
            let best = spikes.search(&target, &RESPONSE);
            prop_assert_eq!(correlation(best.index), best.correlation);
            prop_assert_eq!((0..512).map(correlation).max(), Some(best.correlation));
        }
    }

    #[test]
    fn the_band_search_equals_an_exhaustive_one_and_fills_every_bin(
        band in prop::collection::vec(-999..999, 7..40),
        count in 1..=7usize,
    ) {
        let correlation = |signs: &[bool]| {
            let mut word = vec![0; band.len()];
            add_band_word(signs, 1, &mut word);
            assert!(word.iter().all(|entry| entry.abs() == 1));
            band.iter().zip(word).map(|(value, entry)| i64::from(value * entry)).sum::<i64>()
        };
        let mut signs = vec![false; count];
        let best = search_band(&band, &mut signs);
        prop_assert_eq!(correlation(&signs), best);
        let patterns = (0..1 << count).map(|bits| (0..count).map(|at| bits >> at & 1 == 1).collect::<Vec<_>>());
        prop_assert_eq!(patterns.map(|signs| correlation(&signs)).max(), Some(best));
    }
}
