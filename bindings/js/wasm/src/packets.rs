//! The packet decoder.

use std::cell::RefCell;

use lapwing::{Float, PacketDecoder, StreamInfo};

use crate::give_info;
use crate::host::{give_planes, take_bytes};

struct Receiver {
    decoder: PacketDecoder<Float>,
    frame: Vec<Vec<f32>>,
}

thread_local! {
    static RECEIVER: RefCell<Option<Receiver>> = const { RefCell::new(None) };
}

exports! {
    fn packet_decoder_new() {
        let info = StreamInfo::from_bytes(&take_bytes())?;
        let frame = vec![vec![0.0; info.frame_len()]; info.format().channels()];
        RECEIVER.set(Some(Receiver { decoder: PacketDecoder::new(&info), frame }));
        give_info(&info);
        Ok(())
    }

    fn packet_decode(receiver in RECEIVER) {
        receiver.decoder.decode_planar(&take_bytes(), &mut receiver.frame)?;
        give_planes(&receiver.frame, receiver.decoder.info().frame_len());
        Ok(())
    }

    fn packet_conceal(receiver in RECEIVER) {
        receiver.decoder.conceal_planar(&mut receiver.frame)?;
        give_planes(&receiver.frame, receiver.decoder.info().frame_len());
        Ok(())
    }
}
