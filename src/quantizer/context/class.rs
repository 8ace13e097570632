//! Classes: the rows of probabilities that expected magnitudes pick.

/// The *class* of an expected magnitude: its size in quarter octaves.
#[inline(always)]
pub(super) fn class(expected_q8: u32) -> usize {
    const fn work_out(expected_q8: u32) -> usize {
        let expected = expected_q8 + 8;
        let octave = expected.ilog2();
        (4 * octave + (expected >> (octave - 2)) - 16) as usize
    }
    /// Those below [`PLAIN_CLASSES`](super::PLAIN_CLASSES), which are quicker looked up.
    static PLAIN: [u8; 2040] = {
        let (mut table, mut expected_q8) = ([0; 2040], 0);
        while expected_q8 < table.len() {
            table[expected_q8] = work_out(expected_q8 as u32) as u8;
            expected_q8 += 1;
        }
        table
    };
    PLAIN.get(expected_q8 as usize).map_or_else(|| work_out(expected_q8), |&class| class.into())
}

/// The same through a float's exponent, for which there is a vector instruction.
#[inline(always)]
pub(super) fn class_in_bulk(expected_q8: u32) -> usize {
    #[cfg(feature = "float")]
    return ((((expected_q8 + 8) as i32 as f32).to_bits() >> 21) - 130 * 4) as usize;
    #[cfg(not(feature = "float"))]
    class(expected_q8)
}

#[cfg(test)]
mod tests {
    use super::super::PLAIN_CLASSES;
    use super::*;

    #[test]
    fn both_forms_of_the_class_agree() {
        for expected_q8 in (0..5000).chain((5000..(1 << 24) - 8).step_by(97)) {
            assert_eq!(class(expected_q8), class_in_bulk(expected_q8));
        }
        assert_eq!([class(0), class(2039), class(2040)], [0, PLAIN_CLASSES - 1, PLAIN_CLASSES]);
    }
}
