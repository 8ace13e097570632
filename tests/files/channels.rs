//! Which loudspeaker each channel is for, many channels, and mixing them down.

use crate::support::program::Folder;
use crate::support::riff::*;
use crate::support::*;

fn wav_of(format: &[u8], samples: &[i16]) -> Vec<u8> {
    riff(&[&chunk(b"fmt ", format), &chunk(b"data", &little_endian(samples))])
}

/// An AIFF file whose channels hold 0, 1, 2 and so on.
fn aiff_of(channels: u8, layout: &[u32]) -> Vec<u8> {
    let mut common = aiff_common(b"");
    common[9] = channels;
    let body: Vec<u8> = layout.iter().flat_map(|number| number.to_be_bytes()).collect();
    let layout = if body.is_empty() { vec![] } else { big_endian_chunk(b"CHAN", &body) };
    let samples: Vec<i16> = (0..channels.into()).collect();
    aiff(b"AIFF", &[&layout, &common, &aiff_sound(&big_endian(&samples))])
}

fn channel(samples: &[f32], channels: usize, index: usize) -> Vec<f32> {
    samples[index..].iter().step_by(channels).copied().collect()
}

#[test]
fn channels_that_a_file_does_not_name_stay_unnamed() {
    let mut ambisonic = extensible_format(PCM, 4, 2, 16, 0x33);
    ambisonic[28..].copy_from_slice(b"\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\0\0\0");
    let formats = [
        plain_format(PCM, 6, 2, 16),
        extensible_format(PCM, 6, 2, 16, 0),
        extensible_format(PCM, 2, 2, 16, 0),
        ambisonic,
    ];
    for file in formats.iter().map(|format| wav_of(format, &[0; 12])).chain([aiff_of(6, &[])]) {
        let folder = Folder::with(&[("in", &file)]);
        folder.run("encode in").exits(0);
        folder.run("decode in.lpw").exits(0);
        assert_eq!(read_file(&folder.read("in.wav")).unwrap().format.channel_mask(), 0);
        assert_mentions(folder.run("info in.lpw").text(), "(unnamed)");
    }
}

#[test]
fn apples_layouts_are_put_into_the_order_of_the_mask() {
    let label = |label| [label, 0, 0, 0, 0];
    let labels = [&[0, 0, 4], [33, 5, 3, 4].map(label).as_flattened()].concat();
    let cases: [(&[u32], u32, &[i16]); 6] = [
        (&[121 << 16 | 6, 0, 0], 0x3F, &[0, 1, 2, 3, 4, 5]),
        (&[124 << 16 | 6, 0, 0], 0x3F, &[1, 2, 0, 5, 3, 4]),
        (&[1 << 16, 0x103, 0], 0x103, &[0, 1, 2]),
        (&labels, 0x21C, &[2, 3, 0, 1]),
        (&[107 << 16 | 4, 0, 0], 0, &[0, 1, 2, 3]),
        (&[121 << 16 | 6, 0, 0], 0, &[0, 1, 2]),
    ];
    for (layout, mask, order) in cases {
        let found = read_pipe(&aiff_of(order.len() as u8, layout)).unwrap();
        assert_eq!((found.format.channel_mask(), found.samples), (mask, to_float(order)));
        assert_eq!(found.warnings.len(), usize::from(mask == 0));
    }
}

#[test]
fn sixty_four_channels_and_384_khz_go_there_and_back() {
    for (channels, rate) in [(64, RATE), (2, 384_000)] {
        let tone = |n: usize| {
            (9000.0 * ((n / channels) as f32 * (0.05 + 0.002 * (n % channels) as f32)).sin()) as i16
        };
        let samples: Vec<i16> = (0..4000 * channels).map(tone).collect();
        let options = format!("--raw-rate {rate} --raw-channels {channels} -q 7");
        let folder = Folder::with(&[]);
        folder.pipe(&little_endian(&samples), &format!("encode - -o a.lpw {options}")).exits(0);
        folder.run("decode a.lpw").exits(0);
        let found = read_file(&folder.read("a.wav")).unwrap();
        assert_eq!((found.format.channels(), found.format.sample_rate()), (channels, rate));
        for index in 0..channels {
            let [before, after] =
                [&to_float(&samples), &found.samples].map(|all| channel(all, channels, index));
            assert!(snr(&before, &after) > 15.0, "channel {index} of {channels}");
        }
    }
}

#[test]
fn a_downmix_keeps_every_channel_on_its_side_and_cannot_clip() {
    let samples = tones(RATE, 6, 8000);
    let folder =
        Folder::with(&[("a.wav", &wav_of(&extensible_format(PCM, 6, 2, 16, 0x3F), &samples))]);
    let half = 0.5f32.sqrt();
    let mix = |all: &[f32]| {
        [0, 1].map(|side| {
            (all[side] + half * (all[2] + all[4 + side]) + 0.5 * all[3]) / (1.5 + 2.0 * half)
        })
    };
    let stereo: Vec<f32> = to_float(&samples).chunks(6).flat_map(mix).collect();
    let mono: Vec<f32> = stereo.chunks(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
    folder.run("encode a.wav -q 9").exits(0);
    for (target, expected, mask) in [("stereo", stereo, 0x3), ("mono", mono, 0x4)] {
        let early =
            folder.run(&format!("encode a.wav -o - -q 9 --downmix {target}")).exits(0).output;
        let late = folder.run(&format!("decode a.lpw -o - --downmix {target}")).exits(0).output;
        for found in [early, late].map(|file| read_pipe(&file).unwrap()) {
            assert_eq!(found.format.channel_mask(), mask);
            assert!(snr(&expected, &found.samples) > 20.0, "{target}");
        }
    }
}
