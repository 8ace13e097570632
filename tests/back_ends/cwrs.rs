use lapwing::entropy::CodeError;
use lapwing::quantizer::pulse::cwrs::{Column, Table};
use proptest::prelude::*;

use crate::support::*;

static TABLE: Table<28, 160> = Table::new();

#[test]
fn sizes_and_indices_match_the_known_answers() {
    for (length, pulses, size) in
        [(3, 3, 38), (8, 4, 2816), (16, 10, 387328512), (54, 7, 34208719092)]
    {
        assert_eq!(TABLE.size(length, pulses), Ok(size));
        assert_eq!(Column::new(&mut [0; 54]).size(length, pulses), Ok(size));
    }
    assert_eq!(TABLE.index(&VECTOR_A), Ok(349));
    assert_eq!(TABLE.index(&VECTOR_B), Ok(180943324));
    let figure =
        [(0, [3, 0, 0]), (8, [1, -2, 0]), (13, [-3, 0, 0]), (30, [0, 1, -2]), (37, [0, 0, -3])];
    for (index, vector) in figure {
        assert_eq!(TABLE.index(&vector), Ok(index));
    }
}

#[test]
fn both_forms_number_every_small_codebook_in_order() {
    let mut memory = [0; 6];
    let mut column = Column::new(&mut memory);
    for (length, pulses) in (0..=6).flat_map(|length| (0..=6).map(move |pulses| (length, pulses))) {
        let vectors = all_pulse_vectors(length, pulses as i32);
        assert_eq!(TABLE.size(length, pulses), Ok(vectors.len() as u64));
        assert_eq!(column.size(length, pulses), Ok(vectors.len() as u64));
        let (mut by_table, mut by_column) = (vec![9; length], vec![9; length]);
        for (index, vector) in (0..).zip(&vectors) {
            assert_eq!((TABLE.index(vector), column.index(vector)), (Ok(index), Ok(index)));
            TABLE.vector(index, pulses, &mut by_table).unwrap();
            column.vector(index, pulses, &mut by_column).unwrap();
            assert_eq!((&by_table, &by_column), (vector, vector));
        }
        let beyond = vectors.len() as u64;
        assert_eq!(TABLE.vector(beyond, pulses, &mut by_table), Err(CodeError::InvalidCode));
        assert_eq!(column.vector(beyond, pulses, &mut by_column), Err(CodeError::InvalidCode));
    }
}

#[test]
fn codebooks_are_served_exactly_while_they_fit_64_bits() {
    let mut memory = [0; 144];
    let mut column = Column::new(&mut memory);
    for (length, most) in [(16, 58), (24, 30), (32, 22), (64, 14), (128, 11), (144, 10)] {
        assert!(TABLE.size(length, most).is_ok());
        assert_eq!(column.size(length, most), TABLE.size(length, most));
        assert_eq!(TABLE.size(length, most + 1), Err(CodeError::TooLarge));
        assert_eq!(column.size(length, most + 1), Err(CodeError::TooLarge));
    }
    assert!(column.size(8, 865).is_ok());
    assert_eq!(column.size(8, 866), Err(CodeError::TooLarge));
    assert_eq!(column.size(145, 1), Err(CodeError::TooLarge));
    assert_eq!(TABLE.size(160, 1), Err(CodeError::TooLarge));
    assert_eq!(TABLE.index(&[i32::MIN, i32::MIN]), Err(CodeError::TooLarge));
    assert_eq!(column.index(&[i32::MIN]), Err(CodeError::TooLarge));
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn both_forms_agree_and_round_trip(
        vector in prop_oneof![pulse_vectors(144, 10), pulse_vectors(26, 26), pulse_vectors(8, 150)],
    ) {
        let mut memory = [0; 144];
        let mut column = Column::new(&mut memory);
        let index = TABLE.index(&vector)?;
        prop_assert_eq!(column.index(&vector), Ok(index));
        let (mut by_table, mut by_column) = (vec![9; vector.len()], vec![9; vector.len()]);
        TABLE.vector(index, pulse_count(&vector), &mut by_table)?;
        column.vector(index, pulse_count(&vector), &mut by_column)?;
        prop_assert_eq!((&by_table, &by_column), (&vector, &vector));
    }
}
