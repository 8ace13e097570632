//! Packets, in either arithmetic.

use lapwing::{Fixed, Float, StreamInfo};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::failure::{bad_argument, bad_data};
use crate::settings::{Choices, Stream, is_fixed, rate};

enum Either<A, B> {
    Float(A),
    Fixed(B),
}

macro_rules! either {
    ($either:expr, $coder:ident => $work:expr) => {
        match $either {
            Either::Float($coder) => $work,
            Either::Fixed($coder) => $work,
        }
    };
}

#[pyclass]
pub struct PacketEncoder(Either<lapwing::PacketEncoder<Float>, lapwing::PacketEncoder<Fixed>>);

#[pymethods]
impl PacketEncoder {
    #[new]
    fn new(sample_rate: u32, channels: usize, choices: Choices) -> PyResult<Self> {
        let (format, settings) = (choices.format(sample_rate, channels)?, choices.settings()?);
        let encoder = match choices.is_fixed()? {
            true => lapwing::PacketEncoder::new(format, &settings).map(Either::Fixed),
            false => lapwing::PacketEncoder::new(format, &settings).map(Either::Float),
        };
        encoder.map(Self).map_err(bad_argument)
    }

    fn stream(&self) -> Stream {
        either!(&self.0, encoder => encoder.info().into())
    }

    fn header(&self) -> Vec<u8> {
        either!(&self.0, encoder => encoder.info().to_bytes())
    }

    fn set_rate(&mut self, kbps: Option<f64>, quality: Option<f64>) -> PyResult<()> {
        either!(&mut self.0, encoder => encoder.set_rate(rate(kbps, quality)?))
            .map_err(bad_argument)
    }

    fn encode(&mut self, py: Python, samples: PyReadonlyArray1<f32>) -> PyResult<Vec<u8>> {
        let samples = samples.as_slice()?;
        let mut packet = vec![0; either!(&self.0, encoder => encoder.info().max_packet_len())];
        let len = py.detach(|| either!(&mut self.0, it => it.encode(samples, &mut packet)));
        packet.truncate(len.map_err(bad_argument)?);
        Ok(packet)
    }
}

#[pyclass]
pub struct PacketDecoder(Either<lapwing::PacketDecoder<Float>, lapwing::PacketDecoder<Fixed>>);

#[pymethods]
impl PacketDecoder {
    #[new]
    fn new(header: &[u8], arithmetic: &str) -> PyResult<Self> {
        let info = StreamInfo::from_bytes(header).map_err(bad_data)?;
        Ok(Self(match is_fixed(arithmetic)? {
            true => Either::Fixed(lapwing::PacketDecoder::new(&info)),
            false => Either::Float(lapwing::PacketDecoder::new(&info)),
        }))
    }

    fn stream(&self) -> Stream {
        either!(&self.0, decoder => decoder.info().into())
    }

    /// Conceals if there is no packet.
    fn decode<'py>(
        &mut self,
        py: Python<'py>,
        packet: Option<&[u8]>,
    ) -> PyResult<Bound<'py, PyArray1<f32>>> {
        let info = *either!(&self.0, decoder => decoder.info());
        let mut samples = vec![0.0; info.frame_len() * info.format().channels()];
        py.detach(|| match packet {
            Some(packet) => either!(&mut self.0, decoder => decoder.decode(packet, &mut samples)),
            None => either!(&mut self.0, decoder => decoder.conceal(&mut samples)),
        })
        .map_err(bad_data)?;
        Ok(samples.into_pyarray(py))
    }
}
