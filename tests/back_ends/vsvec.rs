use lapwing::entropy::CodeError;
use lapwing::entropy::huffman::Code;
use lapwing::entropy::vsvec::{Codes, Radix, Rules, Segment};
use proptest::prelude::*;

use crate::support::*;

const FRAME: [i32; 16] = [3, 1, 0, 2, 0, 0, 0, 0, 1, 30, 0, 0, 600, 0, 0, 0];

/// A code whose words are the symbols in binary.
fn flat<const SYMBOLS: usize>() -> Code<SYMBOLS> {
    Code::new(&[SYMBOLS.ilog2() as u8; SYMBOLS]).unwrap()
}

/// Runs a check with a variable radix and with some fixed ones.
fn with_each_radix<const VALUES: usize>(check: impl Fn(Codes<VALUES, 16>)) {
    let (values, lengths) = (flat(), flat());
    check(Codes::variable(&values, &values, &lengths));
    for radix in [0, 1, 2, 25, u32::MAX] {
        check(Codes::fixed(radix, &values, &lengths));
    }
}

#[test]
fn segments_match_the_known_answers() {
    let cut =
        |radix, limit| Rules { radix, limit, max_length: 280 }.segments(&FRAME).collect::<Vec<_>>();
    let packed = |value, radix, length| Segment::Packed { value, radix, length };
    let fixed = |value, length| packed(value, 25, length);
    let escape = Segment::Escape { excess: 88 };
    assert_eq!(
        cut(Radix::Variable, 512),
        [packed(135, 4, 8), packed(61, 2, 2), packed(0, 1, 2), escape, packed(0, 1, 3)]
    );
    assert_eq!(
        cut(Radix::Fixed(25), 512),
        [fixed(28, 3), fixed(2, 5), fixed(1, 1), fixed(30, 1), fixed(0, 2), escape, fixed(0, 3)]
    );
    assert_eq!(
        cut(Radix::Fixed(25), 8192),
        [fixed(28, 3), fixed(2, 5), fixed(751, 2), fixed(0, 2), fixed(600, 1), fixed(0, 3)]
    );
}

#[test]
fn fields_come_as_value_length_radix_and_the_signs_last() {
    let (values, lengths) = (flat::<8>(), flat::<4>());
    let mut bits = BitText::default();
    Codes::variable(&values, &values, &lengths).write(&[1, -2, 9, -3], &mut bits).unwrap();
    assert_eq!(bits.0, "101 10 010  111 011  011 00  0101".replace(' ', ""));
}

#[test]
fn overruns_and_overflows_are_refused() {
    let (values, lengths) = (flat::<8>(), flat::<4>());
    let codes = Codes::fixed(2, &values, &lengths);
    let read = |text: String| codes.read(&mut BitText(text), &mut [0; 2]);
    assert_eq!(read("000 11".into()), Err(CodeError::InvalidCode));
    assert_eq!(read(format!("111 {}", "0".repeat(40))), Err(CodeError::InvalidCode));
    assert_eq!(
        read(format!("111 {}{}", "0".repeat(31), "1".repeat(32))),
        Err(CodeError::InvalidCode)
    );
    assert_eq!(read("001 00".into()), Err(CodeError::EndOfBits));
    assert_eq!(codes.write(&[i32::MIN], &mut BitText::default()), Err(CodeError::TooLarge));
}

fn round_trip<const VALUES: usize>(frame: &[i32]) {
    with_each_radix::<VALUES>(|codes| {
        let bytes = written(|writer| codes.write(frame, writer).unwrap());
        let mut decoded = vec![9; frame.len()];
        codes.read(&mut reader(&bytes), &mut decoded).unwrap();
        assert_eq!(decoded, frame);
    });
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn frames_round_trip_with_any_radix_and_limit(
        frame in prop::collection::vec(
            prop_oneof![30 => Just(0), 9 => -2..=2, 3 => -600..600, 1 => -i32::MAX..=i32::MAX],
            0..100,
        ),
    ) {
        round_trip::<2>(&frame);
        round_trip::<512>(&frame);
    }

    #[test]
    fn any_bytes_give_a_frame_that_can_be_written_or_an_error(
        bytes in prop::collection::vec(any::<u8>(), 60),
    ) {
        with_each_radix::<8>(|codes| {
            let mut frame = [0; 40];
            if codes.read(&mut reader(&bytes), &mut frame).is_ok() {
                assert_eq!(codes.write(&frame, &mut BitText::default()), Ok(()));
            }
        });
    }
}
