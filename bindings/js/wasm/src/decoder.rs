//! The fed decoder, and the index with which it seeks.

use std::cell::RefCell;

use lapwing::file::{Index, Lookup, Next, StreamDecoder};

use crate::give_info;
use crate::host::{self, Outcome, give_number, give_text, take_number};

thread_local! {
    static DECODER: RefCell<Option<StreamDecoder>> = const { RefCell::new(None) };
    static INDEX: RefCell<Option<Index>> = const { RefCell::new(None) };
    static PLANES: RefCell<Vec<Vec<f32>>> = const { RefCell::new(Vec::new()) };
}

fn new_decoder(is_fixed: bool) -> Outcome<StreamDecoder> {
    match is_fixed {
        false => Ok(StreamDecoder::new()),
        #[cfg(feature = "full")]
        true => Ok(StreamDecoder::with_arithmetic::<lapwing::Fixed>()),
        #[cfg(not(feature = "full"))]
        true => Err(host::Failure::of_argument("for fixed point, import \"lapwing\"")),
    }
}

/// Gives one number if the answer is found, and else the two ends of the bytes that are needed.
fn give_lookup<T>(lookup: Lookup<T>, answer: impl FnOnce(T) -> u64) {
    match lookup {
        Lookup::Found(found) => give_number(answer(found) as f64),
        Lookup::Needs(range) => {
            give_number(range.start as f64);
            give_number(range.end as f64);
        }
    }
}

exports! {
    fn decoder_new() {
        DECODER.set(Some(new_decoder(host::take_flag())?));
        Ok(())
    }

    fn decoder_reset(decoder in DECODER) {
        decoder.reset();
        Ok(())
    }

    fn decoder_feed(decoder in DECODER) {
        Ok(decoder.feed(&host::take_bytes())?)
    }

    fn decoder_end(decoder in DECODER) {
        Ok(decoder.end_input()?)
    }

    fn decoder_read(decoder in DECODER) {
        let channels = decoder.info().map_or(1, |info| info.format().channels());
        let room = take_number() as usize;
        PLANES.with_borrow_mut(|planes| {
            planes.resize(channels, Vec::new());
            planes.iter_mut().for_each(|plane| plane.resize(room, 0.0));
            let next = decoder.read_planar(planes)?;
            give_number(f64::from(next == Next::End));
            if let Next::Ready(length) = next {
                host::give_planes(planes, length);
            }
            Ok(())
        })
    }

    fn decoder_position(decoder in DECODER) {
        give_number(decoder.position() as f64);
        Ok(())
    }

    fn decoder_info(decoder in DECODER) {
        decoder.info().inspect(|info| give_info(info));
        Ok(())
    }

    fn decoder_tags(decoder in DECODER) {
        decoder.tags().text().flat_map(<[_; 2]>::from).for_each(give_text);
        Ok(())
    }

    fn decoder_pictures(decoder in DECODER) {
        for picture in decoder.tags().pictures() {
            give_number(picture.kind().into());
            give_text(picture.media_type());
            give_text(picture.description());
            host::give_bytes(picture.data());
        }
        Ok(())
    }

    fn decoder_warnings(decoder in DECODER) {
        for warning in decoder.warnings() {
            give_text(&warning.to_string());
            give_number(warning.is_damage().into());
        }
        Ok(())
    }

    fn index_new() {
        INDEX.set(Some(Index::new(take_number() as u64)));
        Ok(())
    }

    fn index_feed(index in INDEX) {
        index.feed(take_number() as u64, &host::take_bytes());
        Ok(())
    }

    fn index_length(index in INDEX) {
        give_lookup(index.length()?, |length| length);
        Ok(())
    }

    fn index_seek(index in INDEX) {
        give_lookup(index.locate(take_number() as u64)?, |point| {
            DECODER.with_borrow_mut(|decoder| decoder.iter_mut().for_each(|it| it.seek(&point)));
            point.offset()
        });
        Ok(())
    }
}
