//! Exact binomial coefficients.

use super::Index;

/// The rows of Pascal's triangle whose entries all fit 64 bits.
const ROWS: usize = 68;

/// Where a row starts in [`HALF_TRIANGLE`].
const fn row_start(row: usize) -> usize {
    (row + 1) * (row + 1) / 4
}

/// The left half of each row, the middle included.
static HALF_TRIANGLE: [u64; row_start(ROWS)] = {
    let mut triangle = [0; row_start(ROWS)];
    let mut row = 0;
    while row < ROWS {
        let (mut chosen, mut entry) = (0, 1u128);
        while chosen <= row / 2 {
            triangle[row_start(row) + chosen] = entry as u64;
            entry = entry * (row - chosen) as u128 / (chosen + 1) as u128;
            chosen += 1;
        }
        row += 1;
    }
    triangle
};

/// C(`total`, `chosen`) for a `total` below 128: looked up where it fits 64 bits.
pub(super) fn small_binomial(total: usize, chosen: usize) -> u128 {
    if chosen > total {
        0
    } else if total < ROWS {
        HALF_TRIANGLE[row_start(total) + chosen.min(total - chosen)].into()
    } else {
        binomial(total, chosen).low_bits()
    }
}

/// C(`total`, `chosen`) by multi-word products and quotients: the cost that the paper avoids.
pub(super) fn binomial(total: usize, chosen: usize) -> Index {
    if chosen > total {
        return Index::default();
    }
    (0..chosen.min(total - chosen)).fold(Index::from(1), |shorter, step| {
        let mut product = Index::default();
        product.add_product(&shorter, (total - step) as u128, 0);
        product.divide(0, step as u128 + 1).0
    })
}
