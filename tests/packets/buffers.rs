//! Planar buffers, and starting afresh.

use lapwing::codec::{Arithmetic, BackEnd, Error, PacketDecoder, PacketEncoder};

use crate::link::{Link, settings};
use crate::signals::music;

in_both_arithmetics!(
    planar_buffers_give_the_same_packets_and_samples,
    after_a_reset_both_ends_are_like_new,
    both_ends_can_be_shared_between_threads_and_printed,
);

fn link<A: Arithmetic>() -> Link<A> {
    let mut settings = settings(BackEnd::default(), 12_500, 96);
    settings.cbr = false;
    Link::new(48_000, 2, &settings)
}

fn planar(interleaved: &[f32]) -> [Vec<f32>; 2] {
    [0, 1].map(|channel| interleaved.iter().skip(channel).step_by(2).copied().collect())
}

fn planar_buffers_give_the_same_packets_and_samples<A: Arithmetic>() {
    let (input, mut usual, mut other) = (music(48_000, 2, 4800), link::<A>(), link::<A>());
    let packets = usual.encode(&input);
    let output = usual.decode(&packets, |index| index == 4);
    let (len, mut packet) = (usual.frame_samples(), vec![0; usual.info.max_packet_len()]);
    for (index, (frame, played)) in input.chunks_exact(len).zip(output.chunks(len)).enumerate() {
        let mut planes = planar(frame);
        let written = other.encoder.encode_planar(&planes, &mut packet).unwrap();
        assert_eq!(packet[..written], packets[index]);
        match index {
            4 => other.decoder.conceal_planar(&mut planes).unwrap(),
            _ => other.decoder.decode_planar(&packets[index], &mut planes).unwrap(),
        }
        assert_eq!(planes, planar(played));
    }
    let one_plane = other.encoder.encode_planar(&[&input[..len / 2]], &mut packet);
    assert_eq!(one_plane, Err(Error::Planes(2, len / 2)));
}

fn after_a_reset_both_ends_are_like_new<A: Arithmetic>() {
    let (input, mut link) = (music(48_000, 2, 9600), link::<A>());
    let mut run = || {
        let packets = link.encode(&input);
        let output = link.decode(&packets, |index| index == 0);
        link.encoder.reset();
        link.decoder.reset();
        (packets, output)
    };
    assert!(run() == run());
}

fn both_ends_can_be_shared_between_threads_and_printed<A: Arithmetic>() {
    fn print(end: &(impl Send + Sync + std::fmt::Debug)) -> String {
        format!("{end:?}")
    }
    let link = link::<A>();
    let ends: (&PacketEncoder<A>, &PacketDecoder<A>) = (&link.encoder, &link.decoder);
    assert!(print(ends.0).contains("48000") && print(ends.1).contains("48000"));
}
