use std::collections::BTreeSet;

use lapwing::entropy::CodeError;
use lapwing::quantizer::pulse::fpc::Binomials::{self, Approximate, Exact};
use lapwing::quantizer::pulse::fpc::{Codebook, Index};
use proptest::prelude::*;

use crate::support::*;

fn index_of(vector: &[i32], binomials: Binomials) -> Index {
    Codebook::new(vector.len(), pulse_count(vector), binomials).unwrap().index(vector).unwrap()
}

#[test]
fn indices_match_the_known_answers() {
    let small =
        [(0, [3, 0, 0]), (1, [-3, 0, 0]), (5, [0, 0, -3]), (6, [1, 2, 0]), (29, [0, -2, -1])];
    for (index, vector) in small.into_iter().chain([(30, [1; 3]), (37, [-1; 3])]) {
        assert_eq!(index_of(&vector, Exact), index.into());
    }
    assert_eq!(index_of(&VECTOR_A, Exact), 626.into());
    assert_eq!(index_of(&VECTOR_B, Exact), 72852437.into());
    let mut long = [0; 54];
    for (position, entry) in [(3, 1), (17, -2), (30, 1), (41, 1), (52, -1), (53, 1)] {
        long[position] = entry;
    }
    assert_eq!(index_of(&long, Exact), 11476389382.into());
    assert_eq!(index_of(&long, Approximate), 11478948150.into());
}

#[test]
fn sizes_and_bit_counts_match_the_paper() {
    let size = |length, pulses, binomials| {
        Codebook::new(length, pulses, binomials).unwrap().size().to_string()
    };
    assert_eq!(size(54, 7, Approximate), "34218289444");
    assert_eq!(size(144, 28, Exact), "2587637765979432757549540314403037180928");
    let papers = [(54, 7, 35), (144, 23, 114), (144, 28, 131), (144, 44, 180), (144, 60, 220)];
    for (length, pulses, bits) in
        papers.into_iter().chain([(280, 28, 158), (512, 60, 328), (1024, 128, 693)])
    {
        for binomials in [Exact, Approximate] {
            assert_eq!(Codebook::new(length, pulses, binomials).unwrap().bits(), bits);
        }
    }
}

#[test]
fn the_indices_that_decode_are_a_bijection_with_each_small_codebook() {
    for (length, pulses) in (1..=6).flat_map(|length| (0..=5).map(move |pulses| (length, pulses))) {
        for binomials in [Exact, Approximate] {
            let codebook = Codebook::new(length, pulses, binomials).unwrap();
            let (mut vector, mut seen) = (vec![9; length], BTreeSet::new());
            for index in (0..).map(Index::from).take_while(|index| index < codebook.size()) {
                codebook.vector(&index, &mut vector).unwrap();
                assert_eq!(codebook.index(&vector), Ok(index));
                seen.insert(vector.clone());
            }
            assert_eq!(seen, all_pulse_vectors(length, pulses as i32).into_iter().collect());
            assert_eq!(codebook.vector(codebook.size(), &mut vector), Err(CodeError::InvalidCode));
        }
    }
}

#[test]
fn an_index_that_the_approximation_leaves_unused_is_refused() {
    // The four last positions, all negative, give the last index in use.
    let mut vector = [0; 144];
    vector[140..].fill(-1);
    let codebook = Codebook::new(144, 4, Approximate).unwrap();
    let last: u128 = codebook.index(&vector).unwrap().to_string().parse().unwrap();
    let unused = Index::from(last + 1);
    assert!(unused < *codebook.size());
    assert_eq!(codebook.vector(&unused, &mut vector), Err(CodeError::InvalidCode));
}

#[test]
fn limits_and_mismatches_are_errors() {
    let error = |length, pulses| Codebook::new(length, pulses, Approximate).unwrap_err();
    assert_eq!([error(1025, 1), error(1, 129)], [CodeError::TooLarge; 2]);
    assert_eq!(error(0, 1), CodeError::NotInCodebook);
    let codebook = Codebook::new(2, 3, Approximate).unwrap();
    assert_eq!(codebook.index(&[1, 1]), Err(CodeError::NotInCodebook));
    assert_eq!(codebook.vector(&0.into(), &mut [0; 3]), Err(CodeError::NotInCodebook));
    assert_eq!(Index::read(705, &mut reader(&[0; 100])), Err(CodeError::TooLarge));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn long_vectors_round_trip_through_their_bits(
        vector in prop_oneof![pulse_vectors(144, 60), pulse_vectors(1024, 128)],
        binomials in prop_oneof![Just(Approximate), Just(Approximate), Just(Exact)],
    ) {
        let codebook = Codebook::new(vector.len(), pulse_count(&vector), binomials)?;
        let index = codebook.index(&vector)?;
        let bytes = written(|writer| index.write(codebook.bits(), writer).unwrap());
        let mut decoded = vec![9; vector.len()];
        codebook.vector(&Index::read(codebook.bits(), &mut reader(&bytes))?, &mut decoded)?;
        prop_assert_eq!(decoded, vector);
    }

    #[test]
    fn any_bits_are_refused_or_are_the_index_of_their_vector(
        length in 1..=1024usize,
        pulses in 1..=128u32,
        bytes in prop::collection::vec(any::<u8>(), 88),
    ) {
        let codebook = Codebook::new(length, pulses, Approximate)?;
        let index = Index::read(codebook.bits(), &mut reader(&bytes))?;
        let mut vector = vec![0; length];
        match codebook.vector(&index, &mut vector) {
            Ok(()) => prop_assert_eq!(codebook.index(&vector), Ok(index)),
            Err(error) => prop_assert_eq!(error, CodeError::InvalidCode),
        }
    }
}
