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

/// The chance that Student's t with these degrees of freedom is no larger in size than √ν·tan `angle`.
fn student_share(freedom: usize, angle: f64) -> f64 {
    // In this angle the density is proportional to cos^(ν-1) θ, which integrates by parts.
    let power = freedom - 1;
    let integral = |angle: f64| {
        let first = if power.is_multiple_of(2) { angle } else { angle.sin() };
        (2 + power % 2..=power).step_by(2).fold(first, |lower, n| {
            (angle.sin() * angle.cos().powi(n as i32 - 1) + (n - 1) as f64 * lower) / n as f64
        })
    };
    integral(angle) / integral(FRAC_PI_2)
}

/// The value that Student's t with these degrees of freedom exceeds in size 5% of the time.
fn student_t(freedom: usize) -> f64 {
    let angle = solve(0.0..FRAC_PI_2, 1.0 - SIGNIFICANCE, |angle| student_share(freedom, angle));
    (freedom as f64).sqrt() * angle.tan()
}

/// The two-sided t-test of whether the mean of two or more `differences` is 0. Equal differences
/// would make t infinite, however few they are, so they get the sign test.
pub(super) fn paired_p_value(differences: &[f64]) -> f64 {
    const ROUNDING: f64 = 1e-9;
    let (size, freedom) = (mean(differences).abs(), differences.len() - 1);
    match standard_error(differences) {
        error if error > ROUNDING => {
            (1.0 - student_share(freedom, (size / error / (freedom as f64).sqrt()).atan())).max(0.0)
        }
        _ if size > ROUNDING => sign_test_p_value(differences.len(), 0),
        _ => 1.0,
    }
}

/// Holm's correction of `p_values` for their number, in the same order.
pub(super) fn holm(p_values: &[f64]) -> Vec<f64> {
    let scaled = |p: f64| p * p_values.iter().filter(|&&other| other >= p).count() as f64;
    let corrected = |&p: &f64| {
        let up_to_here = p_values.iter().filter(|&&other| other <= p);
        up_to_here.map(|&other| scaled(other)).fold(0.0, f64::max).min(1.0)
    };
    p_values.iter().map(corrected).collect()
}

pub(super) fn p_text(p: f64) -> String {
    if p < 0.0001 { "< 0.0001".into() } else { format!("{p:.4}") }
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// Half the width of the 95% interval of the mean. One value has none.
pub(super) fn mean_margin(values: &[f64]) -> Option<f64> {
    (values.len() > 1).then(|| student_t(values.len() - 1) * standard_error(values))
}

fn standard_error(values: &[f64]) -> f64 {
    let (mean, count) = (mean(values), values.len() as f64);
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt()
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
    fn paired_tests_match_scipys_ttest_1samp() {
        let many = Vec::from_iter((0..200).map(|n| f64::from(n * 7 % 13 - 5)));
        for (differences, known) in [
            (&[3.0, 5.0][..], 0.155_958_260_754_738_65),
            (&[4.0, -1.0, 7.0], 0.289_330_945_481_298_4),
            (&[12.0, 5.0, -3.0, 8.0, 9.0, 0.0, 4.0, 11.0], 0.017_879_765_715_722_57),
            (&many, 0.000_503_780_071_448_532_1),
        ] {
            assert!((paired_p_value(differences) - known).abs() < 1e-12, "{known}");
        }
    }

    #[test]
    fn a_few_equal_differences_prove_nothing() {
        assert_near(paired_p_value(&[10.0, 10.0]), 0.5);
        assert_near(paired_p_value(&[-0.1; 6]), 2.0 / 64.0);
        assert_near(paired_p_value(&[0.0; 6]), 1.0);
    }

    #[test]
    fn holms_correction_steps_down_and_keeps_the_order() {
        let corrected = holm(&[0.04, 0.01, 0.03, 0.6, 0.01]);
        for (corrected, known) in corrected.into_iter().zip([0.09, 0.05, 0.09, 0.6, 0.05]) {
            assert_near(corrected, known);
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
