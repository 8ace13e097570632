//! `lapwing._native`, on which the Python package is built. Its types are in `_native.pyi`.

mod failure;
mod files;
mod packets;
mod papers;
mod settings;
mod vsvec;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        failure::LapwingError,
        files::{Decoder, Encoder},
        packets::{PacketDecoder, PacketEncoder},
        papers::{
            cwrs_index, cwrs_size, cwrs_vector, fpc_index, fpc_size, fpc_vector, global_gain,
            nearest_pulses, re8_decode, re8_encode, re8_nearest, sign_search, sign_word,
        },
        settings::back_ends,
        vsvec::Vsvec,
    };
}
