use lapwing::entropy::CodeError;
use lapwing::quantizer::pulse::search::{MAX_LENGTH, MAX_PULSES, global_gain, nearest};
use proptest::prelude::*;

use crate::support::*;

/// Gives each pulse in turn to the first of the highest priorities, each a fraction.
fn pulse_by_pulse(target: &[i32], pulses: u32, priority: fn(i64, i64) -> (i64, i64)) -> Vec<i32> {
    let mut vector = vec![0i32; target.len()];
    for _ in 0..pulses {
        let of = |at: usize| priority(target[at].abs().into(), vector[at].abs().into());
        let ahead = |best, at| {
            if of(at).0 * of(best).1 > of(best).0 * of(at).1 { at } else { best }
        };
        let best = (0..target.len()).fold(0, ahead);
        vector[best] += if target[best] < 0 { -1 } else { 1 };
    }
    vector
}

/// Targets of every size, the small ones full of ties and zeros.
fn targets(length: usize) -> impl Strategy<Value = Vec<i32>> {
    (0..23u32)
        .prop_flat_map(move |bits| prop::collection::vec(-(1i32 << bits)..=1 << bits, 1..=length))
}

#[test]
fn ties_go_to_the_lowest_positions() {
    for search in [nearest, global_gain] {
        let mut vector = [0; 4];
        search(&[1, 1, 1, 1], 2, &mut vector).unwrap();
        assert_eq!(vector, [1, 1, 0, 0]);
    }
}

#[test]
fn the_limits_are_reached_and_what_is_beyond_them_is_refused() {
    for search in [nearest, global_gain] {
        for (length, value) in [(1, 0), (1, i32::MIN), (3, 1), (MAX_LENGTH, i32::MAX)] {
            for pulses in [0, 1, MAX_PULSES] {
                let mut vector = vec![0; length];
                search(&vec![value; length], pulses, &mut vector).unwrap();
                assert_eq!(pulse_count(&vector), pulses);
            }
        }
        assert_eq!(search(&[], 0, &mut []), Ok(()));
        assert_eq!(search(&[], 1, &mut []), Err(CodeError::NotInCodebook));
        assert_eq!(search(&[1], 1, &mut [0; 2]), Err(CodeError::NotInCodebook));
        assert_eq!(search(&[1], MAX_PULSES + 1, &mut [0]), Err(CodeError::TooLarge));
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn the_fast_searches_equal_their_definitions(target in targets(60), pulses in 0..200u32) {
        let mut vector = vec![9; target.len()];
        nearest(&target, pulses, &mut vector)?;
        prop_assert_eq!(&vector, &pulse_by_pulse(&target, pulses, |x, y| (x - 256 * y, 1)));
        global_gain(&target, pulses, &mut vector)?;
        prop_assert_eq!(&vector, &pulse_by_pulse(&target, pulses, |x, y| (x, 2 * y + 1)));
    }

    #[test]
    fn no_vector_of_the_codebook_is_nearer(target in targets(4), pulses in 0..6) {
        let distance = |vector: &Vec<i32>| -> i64 {
            target.iter().zip(vector).map(|(x, y)| i64::from(x - 256 * y).pow(2)).sum()
        };
        let mut vector = vec![9; target.len()];
        nearest(&target, pulses as u32, &mut vector)?;
        let least = all_pulse_vectors(target.len(), pulses).iter().map(distance).min();
        prop_assert_eq!(Some(distance(&vector)), least);
    }
}
