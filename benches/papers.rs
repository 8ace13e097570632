//! Measures each paper's headline claim, and prints the tables of `docs/papers.md`.
//!
//! `cargo bench --bench papers -- FOLDER...` takes its spectra from the WAV and FLAC files in the
//! folders, or with none from the sample in `assets`.

use std::error::Error;
use std::f32::consts::PI;
use std::hint::black_box;
use std::path::PathBuf;
use std::time::Instant;

use bitstream_io::{BigEndian, BitReader, BitWrite, BitWriter, BitsWritten};
use lapwing::entropy::CodeError;
use lapwing::entropy::huffman::Code;
use lapwing::entropy::vsvec::{Codes, Counts, Radix};
use lapwing::file::Audio;
use lapwing::quantizer::pulse::cwrs::{Column, Table};
use lapwing::quantizer::pulse::fpc::{Binomials, Codebook};
use lapwing::quantizer::pulse::search::global_gain;
use lapwing::quantizer::re8::{self, Point, ste, voronoi};
use lapwing::quantizer::sign::{SAMPLES, Spikes};
use rustfft::{FftPlanner, num_complex::Complex};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Shoham's frame: the bins of a 20 ms MDCT up to 7 kHz, which at 16 kHz are 280 of 320.
const BINS: usize = 280;

/// A frame's bins in Q8, scaled to an RMS of 1.
type Spectrum = [i32; BINS];

fn main() -> Outcome {
    let mut folders: Vec<PathBuf> =
        std::env::args().skip(1).filter(|word| !word.starts_with("--")).map(Into::into).collect();
    if folders.is_empty() {
        folders.push(concat!(env!("CARGO_MANIFEST_DIR"), "/assets").into());
    }
    let mut spectra = Vec::new();
    for folder in folders {
        let entries =
            folder.read_dir().map_err(|error| format!("{}: {error}", folder.display()))?;
        let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).collect();
        paths.retain(|path| path.extension().is_some_and(|end| end == "wav" || end == "flac"));
        paths.sort();
        for path in paths {
            spectra.extend(spectra_of(&Audio::read(&path)?));
        }
    }
    if spectra.len() < 2 * FRAMES_A_SECOND {
        return Err("the folders hold less than two seconds of sound".into());
    }
    println!("{} frames of 20 ms", spectra.len());
    cwrs_table_against_column(&spectra)?;
    fpc_approximate_against_exact(&spectra)?;
    ste_against_voronoi(&spectra)?;
    vsvec_against_scalar_huffman(&spectra)?;
    sign_search_against_exhaustive()
}

const FRAMES_A_SECOND: usize = 50;

/// The first channel's sine-windowed MDCT. Bins are 25 Hz wide at any sample rate, so keeping the
/// lowest stands in for resampling to 16 kHz. Frames below −70 dBFS are left out.
fn spectra_of(audio: &Audio) -> Vec<Spectrum> {
    let samples: Vec<_> = audio.samples().iter().step_by(audio.format().channels()).collect();
    let hop = audio.format().sample_rate() as usize / FRAMES_A_SECOND;
    let fft = FftPlanner::new().plan_fft_forward(2 * hop);
    let angle = |turns: f32| PI * turns / (2 * hop) as f32;
    let transform = |frame: &[&f32]| {
        let twisted = frame.iter().enumerate().map(|(at, &&sample)| {
            Complex::from_polar(sample * angle(at as f32 + 0.5).sin(), -angle(at as f32))
        });
        let mut bins: Vec<_> = twisted.collect();
        fft.process(&mut bins);
        let bins: [f32; BINS] = std::array::from_fn(|bin| {
            let phase = angle((hop + 1) as f32 * (bin as f32 + 0.5));
            (bins[bin] * Complex::from_polar((2.0 / hop as f32).sqrt(), -phase)).re
        });
        let rms = (bins.iter().map(|bin| bin * bin).sum::<f32>() / BINS as f32).sqrt();
        (rms > 3e-4).then(|| bins.map(|bin| (256.0 * bin / rms).round() as i32))
    };
    samples.windows(2 * hop).step_by(hop).filter_map(transform).collect()
}

/// The nanoseconds that `work` takes for each of `count` items: the best of five runs.
fn nanoseconds<T>(count: usize, mut work: impl FnMut() -> Result<T, CodeError>) -> Outcome<f64> {
    let mut best = f64::MAX;
    for _ in 0..5 {
        let start = Instant::now();
        black_box(work()?);
        best = best.min(start.elapsed().as_nanos() as f64);
    }
    Ok(best / count as f64)
}

fn heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

/// Pulse vectors for the bins from 500 Hz up of some 500 frames.
fn pulse_vectors(spectra: &[Spectrum], length: usize, pulses: u32) -> Outcome<Vec<Vec<i32>>> {
    let search = |spectrum: &Spectrum| {
        let mut vector = vec![0; length];
        global_gain(&spectrum[20..20 + length], pulses, &mut vector)?;
        Ok(vector)
    };
    spectra.iter().step_by(spectra.len().div_ceil(500)).map(search).collect()
}

fn cwrs_table_against_column(spectra: &[Spectrum]) -> Outcome {
    static TABLE: Table<28, 160> = Table::new();
    heading("CWRS, encode and decode", &["Bins, pulses", "Table, ns", "Column, ns", "Ratio"]);
    for (length, pulses) in [(8, 4), (16, 10), (54, 7), (26, 26), (144, 10)] {
        let vectors = pulse_vectors(spectra, length, pulses)?;
        let (mut decoded, mut memory) = (vec![0; length], vec![0; length]);
        let table = nanoseconds(vectors.len(), || {
            vectors.iter().try_for_each(|vector| {
                TABLE.vector(TABLE.index(vector)?, pulses, black_box(&mut decoded))
            })
        })?;
        let mut column = Column::new(&mut memory);
        let column = nanoseconds(vectors.len(), || {
            vectors.iter().try_for_each(|vector| {
                let index = column.index(vector)?;
                column.vector(index, pulses, black_box(&mut decoded))
            })
        })?;
        println!("| {length}, {pulses} | {table:.0} | {column:.0} | {:.1} |", column / table);
    }
    Ok(())
}

fn fpc_approximate_against_exact(spectra: &[Spectrum]) -> Outcome {
    let columns = [
        "Bins, pulses",
        "Bits, exact",
        "Bits, approximate",
        "Exact, µs",
        "Approximate, µs",
        "Ratio",
    ];
    heading("FPC, encode and decode", &columns);
    for (length, pulses) in [(54, 7), (144, 23), (144, 28), (144, 44), (144, 60)] {
        let vectors = pulse_vectors(spectra, length, pulses)?;
        let mut decoded = vec![0; length];
        let mut measure = |binomials| -> Outcome<_> {
            let codebook = Codebook::new(length, pulses, binomials)?;
            let time = nanoseconds(vectors.len(), || {
                vectors.iter().try_for_each(|vector| {
                    codebook.vector(&codebook.index(vector)?, black_box(&mut decoded))
                })
            })?;
            Ok((codebook.bits(), time / 1000.0))
        };
        let (exact_bits, exact) = measure(Binomials::Exact)?;
        let (bits, time) = measure(Binomials::Approximate)?;
        let ratio = exact / time;
        println!(
            "| {length}, {pulses} | {exact_bits} | {bits} | {exact:.1} | {time:.1} | {ratio:.1} |"
        );
    }
    Ok(())
}

/// One lattice code's bits, encoding time and decoding time for each point.
fn lattice_figures(
    points: &[Point],
    write: impl Fn(&Point, &mut BitWriter<Vec<u8>, BigEndian>) -> Result<(), CodeError>,
    read: impl Fn(&mut BitReader<&[u8], BigEndian>) -> Result<Point, CodeError>,
) -> Outcome<[f64; 3]> {
    let write_all = || {
        let mut writer = BitWriter::new(Vec::with_capacity(16 * points.len()));
        points.iter().try_for_each(|point| write(point, &mut writer)).map(|()| writer)
    };
    let mut writer = write_all()?;
    writer.byte_align()?;
    let bytes = writer.into_writer();
    let decoding = nanoseconds(points.len(), || {
        let mut reader = BitReader::new(&bytes[..]);
        points.iter().try_for_each(|point| read(&mut reader).map(|read| assert_eq!(read, *point)))
    })?;
    let bits = 8.0 * bytes.len() as f64 / points.len() as f64;
    Ok([bits, nanoseconds(points.len(), write_all)?, decoding])
}

fn ste_against_voronoi(spectra: &[Spectrum]) -> Outcome {
    heading(
        "RE8, STE / Voronoi, for each vector",
        &["Frame RMS", "Bits", "Encode, ns", "Decode, ns"],
    );
    for rms in [4, 16, 32, 64] {
        let vectors = spectra.iter().flat_map(|spectrum| spectrum.as_chunks().0);
        let points: Vec<_> =
            vectors.map(|vector: &Point| re8::nearest(&vector.map(|bin| bin * rms), 8)).collect();
        let ste = lattice_figures(&points, ste::write, |source| ste::read(source))?;
        let voronoi = lattice_figures(&points, voronoi::write, |source| voronoi::read(source))?;
        let pair =
            |at: usize, digits: usize| format!("{:.digits$} / {:.digits$}", ste[at], voronoi[at]);
        println!("| {rms} | {} | {} | {} |", pair(0, 2), pair(1, 0), pair(2, 0));
    }
    println!("\nTable bytes: {} / {}", ste::TABLE_BYTES, voronoi::TABLE_BYTES);
    Ok(())
}

/// Bits a sample on the test frames, signs excluded, with codes from the training frames.
fn vsvec_rate<const VALUES: usize>(
    radix: Radix,
    [training, test]: &[Vec<Spectrum>; 2],
) -> Outcome<f64> {
    let counts = Counts::<VALUES, { BINS + 1 }>::of(radix, training.iter().map(|frame| &frame[..]));
    let (values, lengths) = (Code::train(&counts.values)?, Code::train(&counts.lengths)?);
    let radices = Code::train(&counts.radices)?;
    let codes = match radix {
        Radix::Fixed(radix) => Codes::fixed(radix, &values, &lengths),
        Radix::Variable => Codes::variable(&radices, &values, &lengths),
    };
    let mut bits = BitsWritten::<u64>::new();
    test.iter().try_for_each(|frame| codes.write(frame, &mut bits))?;
    let signs = test.iter().flatten().filter(|&&value| value != 0).count();
    Ok((bits.written() - signs as u64) as f64 / (test.len() * BINS) as f64)
}

fn scalar_huffman_rate([training, test]: &[Vec<Spectrum>; 2]) -> Outcome<f64> {
    // No bin exceeds √280 times the frame's RMS, so the alphabet holds them all.
    let mut counts = [0; 1024];
    training.iter().flatten().for_each(|value| counts[value.unsigned_abs() as usize] += 1);
    let code = Code::train(&counts)?;
    let bits = test.iter().flatten().map(|value| code.lengths()[value.unsigned_abs() as usize]);
    Ok(bits.map(f64::from).sum::<f64>() / (test.len() * BINS) as f64)
}

fn vsvec_against_scalar_huffman(spectra: &[Spectrum]) -> Outcome {
    let columns =
        ["Frame RMS", "Non-zero", "Scalar", "Variable, 8192", "25, 8192", "25, 512", "20, 4096"];
    heading("VSVEC, bits a sample and saving", &columns);
    for rms in [1, 2, 3, 4, 8, 16] {
        let quantize = |spectrum: &Spectrum| spectrum.map(|bin| (bin * rms + 128) >> 8);
        // Seconds of sound train and test the codes in turn.
        let halves: [Vec<_>; 2] = [0, 1].map(|half| {
            spectra.chunks(FRAMES_A_SECOND).skip(half).step_by(2).flatten().map(quantize).collect()
        });
        let non_zero = halves[1].iter().flatten().filter(|&&value| value != 0).count();
        let scalar = scalar_huffman_rate(&halves)?;
        print!("| {rms} | {}% | {scalar:.3} |", 100 * non_zero / (halves[1].len() * BINS));
        for rate in [
            vsvec_rate::<8193>(Radix::Variable, &halves)?,
            vsvec_rate::<8193>(Radix::Fixed(25), &halves)?,
            vsvec_rate::<513>(Radix::Fixed(25), &halves)?,
            vsvec_rate::<4097>(Radix::Fixed(20), &halves)?,
        ] {
            print!(" {rate:.3} ({:.0}%) |", 100.0 * (1.0 - rate / scalar));
        }
        println!();
    }
    Ok(())
}

/// The sum of twelve uniform numbers, which is nearly Gaussian.
fn noise(state: &mut u64) -> i32 {
    let mut uniform = || {
        *state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (*state >> 55) as i32
    };
    (0..6).map(|_| uniform() - uniform()).sum()
}

fn dot(a: &[i32; SAMPLES], b: &[i32; SAMPLES]) -> i32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn sign_search_against_exhaustive() -> Outcome {
    /// 0.8ᵏ in Q6.
    const RESPONSE: [i16; 7] = [64, 51, 41, 33, 26, 21, 17];
    let state = &mut 1;
    let mut noise_vectors = |count| -> Vec<[i32; SAMPLES]> {
        (0..count).map(|_| std::array::from_fn(|_| noise(state))).collect()
    };
    let (targets, random_words) = (noise_vectors(2000), noise_vectors(512));
    let snr = |words: &[[i32; SAMPLES]]| {
        let captured = |target| {
            let of =
                |word| f64::from(dot(target, word).max(0)).powi(2) / f64::from(dot(word, word));
            words.iter().map(of).fold(0.0, f64::max) / f64::from(dot(target, target))
        };
        -10.0 * (1.0 - targets.iter().map(captured).sum::<f64>() / targets.len() as f64).log10()
    };

    let columns = [
        "Book",
        "Fast search, ns",
        "All 512 words, ns",
        "Ratio",
        "SNR, dB",
        "Correlation after one wrong bit",
    ];
    heading("Sign codebook, on white noise", &columns);
    for spikes in [Spikes::Nine, Spikes::Twelve] {
        let bare: Vec<_> = (0..512).map(|index| spikes.word(index)).collect::<Result<_, _>>()?;
        let weighted = |word: &[i8; SAMPLES]| {
            std::array::from_fn(|at| {
                let spike = word[..=at].iter().rposition(|&sample| sample != 0).unwrap_or(0);
                i32::from(word[spike]) * i32::from(RESPONSE[at - spike])
            })
        };
        let words: Vec<_> = bare.iter().map(weighted).collect();
        let fast = nanoseconds(targets.len(), || {
            Ok(targets.iter().map(|target| spikes.search(target, black_box(&RESPONSE)).index).max())
        })?;
        let full = nanoseconds(targets.len(), || {
            let best = |target| words.iter().map(|word| dot(target, word)).max();
            Ok(targets.iter().map(best).max())
        })?;
        let after_error = |bit: usize| f64::from(dot(&words[0], &words[1 << bit]));
        let kept =
            (0..9).map(after_error).sum::<f64>() / 9.0 / f64::from(dot(&words[0], &words[0]));
        let (ratio, snr) = (full / fast, snr(&words));
        println!(
            "| {spikes:?} spikes | {fast:.0} | {full:.0} | {ratio:.0} | {snr:.2} | {kept:.2} |"
        );
    }
    println!("\n512 random words: {:.2} dB", snr(&random_words));
    Ok(())
}
