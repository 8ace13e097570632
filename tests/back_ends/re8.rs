use std::collections::BTreeSet;

use lapwing::entropy::CodeError;
use lapwing::quantizer::re8::{MAX_COORDINATE, Point, contains, nearest, ste, voronoi};
use proptest::prelude::*;

use crate::support::*;

type Write = fn(&Point, &mut BitText) -> Result<(), CodeError>;
type Read = fn(&mut BitText) -> Result<Point, CodeError>;
const CODES: [(Write, Read); 2] = [(ste::write, ste::read), (voronoi::write, voronoi::read)];

/// Points of every size, some with one coordinate far beyond the others.
fn points() -> impl Strategy<Value = Point> {
    let coordinate = |bits: u32| -(1 << bits)..=1 << bits;
    prop_oneof![0..6u32, 0..24u32].prop_flat_map(move |bits| {
        prop::array::uniform8(prop_oneof![coordinate(bits), coordinate(1)])
            .prop_map(|target| nearest(&target, 0))
    })
}

#[test]
fn nearest_points_and_ties_match_the_known_answers() {
    let target = [26, -3, 2, 49, -17, 1, 0, -4].map(|tenths| tenths * 256 / 10);
    assert_eq!(nearest(&target, 8), [2, 0, 0, 4, -2, 0, 0, 0]);
    assert_eq!(nearest(&[1, 1, 0, 0, 0, 0, 0, 0], 0), [2, 2, 0, 0, 0, 0, 0, 0]);
    assert_eq!(nearest(&[2, 0, 0, 0, 0, 0, 0, 0], 0), [4, 0, 0, 0, 0, 0, 0, 0]);
    for fraction_bits in [0, 24, 99] {
        assert!(contains(&nearest(
            &[i32::MAX, i32::MIN, 0, 0, i32::MAX, i32::MAX, 1, 0],
            fraction_bits
        )));
    }
}

#[test]
fn both_codes_match_the_known_answers() {
    let answers = [
        ([0; 8], ["0", "0"]),
        ([0, -2, 0, 4, 0, 0, 2, 0], ["110 101100110100", "110 110000110100"]),
        ([2, 2, 2, 2, 2, 2, 0, 0], ["10 01110001 1 1 0", "1110 0000000000000000"]),
        ([3, 3, 3, 3, 3, 3, 1, 1], ["111 0000110110000000 1 0 1 0", "11110 000001110000 01111101"]),
        (
            [20, 4, 4, 4, 4, 4, 4, 4],
            [
                "111 1101011100000000 1 1 1 111000 0000000",
                "11111110 0101010100000000 0000000000000000",
            ],
        ),
        (
            [11, -1, -7, 1, 1, -1, 7, 1],
            [
                "111 0001011010110010 1 0 0 1 1100 0 10 0 0 0 10 0",
                "111110 1100111010001010 01000111",
            ],
        ),
        (
            [-31, 1, 1, 1, 1, 1, 1, 1],
            ["111 1101101111000000 1 0 1 111001 0000000", "111110 1111111111100001 00000001"],
        ),
    ];
    for (point, texts) in answers {
        for ((write, read), text) in CODES.into_iter().zip(texts) {
            let mut bits = BitText::default();
            write(&point, &mut bits).unwrap();
            assert_eq!(bits.0, text.replace(' ', ""));
            assert_eq!(read(&mut bits), Ok(point));
        }
    }
}

#[test]
fn each_base_codebook_is_a_bijection_and_refuses_the_indices_past_it() {
    let [ste, voronoi] = CODES;
    let codebooks = [(ste, "10", 8, 256), (ste, "110", 12, 3840), (ste, "111", 16, 58240)];
    for ((write, read), prefix, bits, size) in
        codebooks.into_iter().chain([(voronoi, "1110", 16, 65536)])
    {
        let mut points = BTreeSet::new();
        for index in 0..1 << bits {
            let text = format!("{prefix}{index:0bits$b}");
            let point = read(&mut BitText(format!("{text}0")));
            if index >= size {
                assert_eq!(point, Err(CodeError::InvalidCode));
                continue;
            }
            let mut again = BitText::default();
            write(&point.unwrap(), &mut again).unwrap();
            assert!(again.0.starts_with(&text), "{text} came back as {}", again.0);
            points.insert(point.unwrap());
        }
        assert_eq!(points.len(), size);
    }
}

#[test]
fn points_outside_the_lattice_or_its_range_and_endless_prefixes_are_refused() {
    for (write, read) in CODES {
        let bits = &mut BitText::default();
        assert_eq!(write(&[2, 0, 0, 0, 0, 0, 0, 0], bits), Err(CodeError::NotInCodebook));
        assert_eq!(write(&[1, 3, 0, 0, 0, 0, 0, 0], bits), Err(CodeError::NotInCodebook));
        assert_eq!(write(&[MAX_COORDINATE + 2; 8], bits), Err(CodeError::TooLarge));
        for corner in [[MAX_COORDINATE; 8], [-MAX_COORDINATE; 8]] {
            write(&corner, bits).unwrap();
            assert_eq!(read(bits), Ok(corner));
        }
        assert_eq!(read(&mut BitText("10 01".into())), Err(CodeError::EndOfBits));
    }
    let ones = "1".repeat(99);
    assert_eq!(voronoi::read(&mut BitText(ones.clone())), Err(CodeError::InvalidCode));
    assert_eq!(ste::read(&mut BitText(format!("10 01110001 {ones}"))), Err(CodeError::InvalidCode));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_point_of_the_lattice_is_nearer(target_q8 in prop::array::uniform8(-4000..4000i32)) {
        let distance = |point: &Point| -> i32 { (0..8).map(|at| (target_q8[at] - 256 * point[at]).pow(2)).sum() };
        // A nearest point is less than 2 away in each coordinate, which leaves 2 · 2⁸ candidates.
        let candidate = |choice: i32| -> Point {
            let parity = choice >> 8;
            std::array::from_fn(|at| ((target_q8[at] - 256 * parity) >> 9) * 2 + parity + 2 * (choice >> at & 1))
        };
        let least = (0..512).map(candidate).filter(contains).map(|point| distance(&point)).min();
        let found = nearest(&target_q8, 8);
        prop_assert!(contains(&found));
        prop_assert_eq!(Some(distance(&found)), least);
    }

    #[test]
    fn streams_of_points_round_trip(points in prop::collection::vec(points(), 20)) {
        let bytes = written(|writer| {
            for point in &points {
                ste::write(point, writer).unwrap();
                voronoi::write(point, writer).unwrap();
            }
        });
        let source = &mut reader(&bytes);
        for point in points {
            prop_assert_eq!((ste::read(source)?, voronoi::read(source)?), (point, point));
        }
    }

    #[test]
    fn any_bytes_give_lattice_points_or_an_error(
        bytes in prop::collection::vec(prop_oneof![any::<u8>(), Just(255)], 100),
    ) {
        for read in [ste::read, voronoi::read] {
            let mut source = reader(&bytes);
            while let Ok(point) = read(&mut source) {
                prop_assert!(contains(&point));
            }
        }
    }
}
