//! What the JavaScript classes call. Each of their objects has an instance of this module to
//! itself, so there are no handles, and the garbage collector frees everything.

#[macro_use]
mod host;

mod decoder;
#[cfg(feature = "full")]
mod encoder;
mod packets;

use lapwing::StreamInfo;

/// Gives the fields that `readInfo` in `values.js` takes.
fn give_info(info: &StreamInfo) {
    let format = info.format();
    host::give_number(format.sample_rate().into());
    host::give_number(format.channel_mask().into());
    for count in [format.channels(), info.frame_len(), info.pre_skip(), info.delay_samples()] {
        host::give_number(count as f64);
    }
    host::give_text(info.back_end().quantizer());
    host::give_text(info.back_end().entropy());
}
