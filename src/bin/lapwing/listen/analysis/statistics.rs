//! The statistics that the reports need, computed exactly rather than from normal approximations.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

/// Tests are at this level, and intervals cover the rest.
pub(super) const SIGNIFICANCE: f64 = 0.05;

/// The chance of at least `successes` in `trials`, each with the given chance.
fn binomial_tail(successes: usize, trials: usize, chance: f64) -> f64 {
    // In logarithms, because 2^-trials underflows in a large pool.
    let mut log_term = trials as f64 * chance.ln();
    let mut tail = 0.0;
    for count in (successes..=trials).rev() {
        tail += log_term.exp();
        log_term += (count as f64 / (trials - count + 1) as f64 * (1.0 - chance) / chance).ln();
    }
    tail.min(1.0)
}

/// The chance that guessing gets at least `right` of `trials`.
pub(super) fn guessing_p_value(right: usize, trials: usize) -> f64 {
    binomial_tail(right, trials, 0.5)
}

/// The two-sided sign test: the chance of a split at least this uneven if neither is preferred.
pub(super) fn sign_test_p_value(wins: usize, losses: usize) -> f64 {
    (2.0 * guessing_p_value(wins.max(losses), wins + losses)).min(1.0)
}

/// The Clopper-Pearson 95% interval of a chance, given `successes` in `trials`.
pub(super) fn chance_interval(successes: usize, trials: usize) -> Range<f64> {
    let lowest =
        |count| solve(0.0..1.0, SIGNIFICANCE / 2.0, |chance| binomial_tail(count, trials, chance));
    lowest(successes)..1.0 - lowest(trials - successes)
}

/// Where in `range` an increasing function reaches `target`.
fn solve(mut range: Range<f64>, target: f64, function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..48 {
        let middle = range.start.midpoint(range.end);
        if function(middle) < target { range.start = middle } else { range.end = middle }
    }
    range.start
}

/// The value that Student's t with these degrees of freedom exceeds in size 5% of the time.
fn student_t(freedom: usize) -> f64 {
    // With t = √ν·tan θ the density is proportional to cos^(ν-1) θ, which integrates by parts.
    let power = freedom - 1;
    let integral = |angle: f64| {
        let first = if power.is_multiple_of(2) { angle } else { angle.sin() };
        (2 + power % 2..=power).step_by(2).fold(first, |lower, n| {
            (angle.sin() * angle.cos().powi(n as i32 - 1) + (n - 1) as f64 * lower) / n as f64
        })
    };
    (freedom as f64).sqrt()
        * solve(0.0..FRAC_PI_2, (1.0 - SIGNIFICANCE) * integral(FRAC_PI_2), integral).tan()
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Half the width of the 95% interval of the mean. One value has none.
pub(super) fn mean_margin(values: &[f64]) -> Option<f64> {
    let freedom = values.len().checked_sub(1).filter(|&freedom| freedom > 0)?;
    let mean = mean(values);
    let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / freedom as f64;
    Some(student_t(freedom) * (variance / values.len() as f64).sqrt())
}

/// The median of the lower half, of all, and of the upper half. `values` must not be empty.
pub(super) fn quartiles(values: &[f64]) -> [f64; 3] {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let median = |part: &[f64]| part[(part.len() - 1) / 2].midpoint(part[part.len() / 2]);
    [&sorted[..sorted.len().div_ceil(2)], &sorted[..], &sorted[sorted.len() / 2..]].map(median)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn assert_near(value: f64, known: f64) {
        assert!((value - known).abs() < 5e-5, "{value} is not {known}");
    }

    #[test]
    fn guessing_matches_known_binomial_values() {
        assert_near(guessing_p_value(12, 16), 0.0384);
        assert_near(guessing_p_value(9, 10), 11.0 / 1024.0);
        assert_near(guessing_p_value(5, 5), 1.0 / 32.0);
        assert_near(guessing_p_value(0, 16), 1.0);
    }

    #[test]
    fn thousands_of_trials_do_not_underflow() {
        assert_near(guessing_p_value(2501, 5001), 0.5);
    }

    #[test]
    fn the_sign_test_is_two_sided() {
        assert_near(sign_test_p_value(12, 4), 0.0768);
        assert_near(sign_test_p_value(1, 9), 22.0 / 1024.0);
        assert_near(sign_test_p_value(8, 8), 1.0);
        assert_near(sign_test_p_value(0, 0), 1.0);
    }

    #[test]
    fn chance_intervals_match_known_values() {
        let (most, all) = (chance_interval(12, 16), chance_interval(10, 10));
        assert_near(most.start, 0.4762);
        assert_near(most.end, 0.9273);
        assert_near(all.start, 0.025f64.powf(0.1));
        assert_near(all.end, 1.0);
    }

    #[test]
    fn student_t_matches_the_tables() {
        for (freedom, known) in
            [(1, 12.7062), (2, 4.3027), (3, 3.1824), (4, 2.7764), (19, 2.0930), (1000, 1.9623)]
        {
            assert_near(student_t(freedom), known);
        }
    }

    #[test]
    fn a_mean_has_an_interval_from_two_values_on() {
        assert_near(mean_margin(&[1.0, 2.0, 3.0, 4.0, 5.0]).unwrap(), 1.9632);
        assert_eq!(mean_margin(&[70.0]), None);
    }

    #[test]
    fn quartiles_are_medians_of_the_halves() {
        assert_eq!(quartiles(&[5.0, 1.0, 4.0, 2.0, 3.0]), [2.0, 3.0, 4.0]);
        assert_eq!(quartiles(&[1.0, 2.0, 3.0, 4.0]), [1.5, 2.5, 3.5]);
        assert_eq!(quartiles(&[7.0]), [7.0; 3]);
    }
}
