//! The controller against a model of a coder, which takes a multiple of the estimated bits.

use super::super::{Fixed, Format, Settings};
use super::*;
use crate::analysis::demand::Demand;
use crate::bands::Level;
use crate::bands::energy::measure_all;
use crate::bands::layout::MAX_BANDS;
use crate::testing::Random;

const FRAMES: u64 = 192;
/// The bits of a batch at 96 kb/s.
const BUDGET: f64 = 96_000.0 * FRAMES as f64 * 4096.0 / 48_000.0;

fn control() -> RateControl {
    let info = StreamInfo::new(Format::new(48_000, 2).unwrap(), &Settings::default()).unwrap();
    RateControl::new(info, Rate::Default, Effort::Default).unwrap()
}

/// The demand of a batch that is `difficulty` times as hard as one of random bins.
fn demand(difficulty: f64) -> Demand {
    let (tiling, random) = (control().info.tiling(), &mut Random::new(1));
    let mut spectrum: Vec<_> = (0..4096).map(|_| i32::from(random.next() as i16)).collect();
    let (bands, spectra) = (&tiling.layouts[0].bands, [&mut spectrum[..]]);
    let (mut frame, mut batch) = (Demand::default(), Demand::default());
    let levels = measure_all::<Fixed>(bands, &spectra);
    frame.count::<Fixed>(bands, &spectra, &levels, &[0; MAX_BANDS], Level::ZERO);
    batch.blend(0, &frame, (256.0 * FRAMES as f64 * difficulty) as u64);
    batch
}

/// Each batch's coarseness and bits over its budget. The model takes `surprise` times the estimate.
fn run(control: &mut RateControl, difficulties: &[f64], surprise: f64) -> Vec<(i32, f64)> {
    let pack_one = |(index, &difficulty): (usize, &f64)| {
        let batch = Batch {
            demand: demand(difficulty),
            frames: FRAMES,
            earning_frames: if difficulty == 0.0 { 0 } else { FRAMES },
            starts_afresh: false,
            is_last: index + 1 == difficulties.len(),
        };
        let mut packed = (0, 0.0);
        control.pack_batch(&batch, |coarseness| {
            let bits = surprise * batch.demand.bits(coarseness) as f64;
            packed = (coarseness, bits / BUDGET);
            bits as i64
        });
        packed
    };
    difficulties.iter().enumerate().map(pack_one).collect()
}

fn mean_share(packed: &[(i32, f64)]) -> f64 {
    packed.iter().map(|(_, share)| share).sum::<f64>() / packed.len() as f64
}

#[test]
fn a_schedule_meets_the_rate_at_one_quality_though_its_trials_are_off() {
    let difficulties = [1.0, 0.0, 3.0, 0.2, 2.0, 0.0, 0.0, 1.0];
    for trial_error in [0.97, 1.0, 1.03] {
        let mut forecast = Forecast::default();
        let curve = |difficulty| Curve::new(&demand(difficulty), 1.0, FRAMES as usize);
        difficulties.iter().for_each(|&difficulty| forecast.push(FRAMES, curve(difficulty)));
        let mut schedule =
            control().schedule(forecast, (8 * FRAMES - 1) * 4096, |_, coarseness| {
                let bits = (1.3 * trial_error * demand(1.0).bits(coarseness) as f64) as u64;
                vec![Trial { frame: 0, estimate: curve(1.0), bits }]
            });
        let packed = difficulties.map(|difficulty| {
            loop {
                let coarseness = schedule.coarseness();
                let bits = 1.3 * demand(difficulty).bits(coarseness) as f64;
                if schedule.review(FRAMES, bits as u64) {
                    break (coarseness, bits / BUDGET);
                }
            }
        });
        assert!((mean_share(&packed) - 1.0).abs() < 0.025, "{packed:?}");
        assert!((packed[0].0 - packed[7].0).abs() < 32, "{packed:?}");
    }
}

#[test]
fn without_a_schedule_silence_pays_for_no_burst_and_quality_moves_slowly() {
    let packed = run(&mut control(), &[0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.2, 0.2, 1.0, 1.0], 1.3);
    assert!(packed.iter().all(|&(_, share)| share < 1.35), "{packed:?}");
    assert!(packed[1..].windows(2).all(|pair| (pair[0].0 - pair[1].0).abs() <= 32), "{packed:?}");
}

#[test]
fn without_a_schedule_a_harder_sound_cannot_run_up_a_great_debt() {
    let packed = run(&mut control(), &[0.5, 3.0, 3.0, 3.0, 3.0, 3.0], 0.8);
    assert!((mean_share(&packed) - 1.0).abs() < 0.055, "{packed:?}");
}

#[test]
fn a_forecast_of_any_length_keeps_its_sum() {
    let (mut forecast, curve) = (Forecast::default(), Curve::new(&demand(1.0), 1.0, 8));
    (0..5000).for_each(|_| forecast.push(8, curve.clone()));
    let share = forecast.bits(8000..16_000, 0) / forecast.bits(0..u64::MAX, 0);
    assert!(forecast.frames() == 40_000 && (share - 0.2).abs() < 1e-9);
}
