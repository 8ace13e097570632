//! `.lpw` streams. Samples cross as flat arrays, and the GIL is released while they are coded.

use std::io::{self, Read, Seek, SeekFrom};

use lapwing::file::{self, Picture, StreamEncoder, Tags};
use lapwing::{Fixed, Pcm};
use numpy::{Element, IntoPyArray, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::failure::{bad_argument, bad_data};
use crate::settings::{Choices, Stream, is_fixed};

/// A binary file object.
struct Input(Py<PyAny>);

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Python::attach(|py| {
            let file = self.0.bind(py);
            // `read` would wait for a whole buffer of a live stream.
            let method = if file.hasattr("read1")? { "read1" } else { "read" };
            let bytes: PyBackedBytes = file.call_method1(method, (buffer.len(),))?.extract()?;
            let place = buffer.get_mut(..bytes.len());
            place.ok_or_else(|| bad_argument("read gave too many bytes"))?.copy_from_slice(&bytes);
            Ok::<_, PyErr>(bytes.len())
        })
        .map_err(io::Error::other)
    }
}

impl Seek for Input {
    fn seek(&mut self, place: SeekFrom) -> io::Result<u64> {
        let arguments: (i128, u8) = match place {
            SeekFrom::Start(offset) => (offset.into(), 0),
            SeekFrom::Current(offset) => (offset.into(), 1),
            SeekFrom::End(offset) => (offset.into(), 2),
        };
        Python::attach(|py| {
            self.0.call_method1(py, "seek", arguments)?;
            self.0.call_method0(py, "tell")?.extract::<u64>(py)
        })
        .map_err(io::Error::other)
    }
}

#[pyclass]
pub struct Decoder(file::Decoder<Input>);

impl Decoder {
    fn read_as<P: Pcm + Element>(&mut self, py: Python, frames: usize) -> PyResult<Py<PyAny>> {
        let channels = self.0.info().format().channels();
        let mut samples = vec![P::default(); frames * channels];
        let length = py.detach(|| self.0.read_pcm(&mut samples)).map_err(bad_data)?;
        samples.truncate(length * channels);
        Ok(samples.into_pyarray(py).into_any().unbind())
    }
}

#[pymethods]
impl Decoder {
    #[new]
    fn new(file: Py<PyAny>, arithmetic: &str) -> PyResult<Self> {
        let decoder = match is_fixed(arithmetic)? {
            true => file::Decoder::with_arithmetic::<Fixed>(Input(file)),
            false => file::Decoder::new(Input(file)),
        };
        decoder.map(Self).map_err(bad_data)
    }

    fn stream(&self) -> Stream {
        self.0.info().into()
    }

    fn tags(&self) -> Vec<(&str, &str)> {
        self.0.tags().text().collect()
    }

    fn pictures(&self) -> Vec<(&[u8], &str, u32, &str)> {
        let pictures = self.0.tags().pictures().iter();
        pictures.map(|it| (it.data(), it.media_type(), it.kind(), it.description())).collect()
    }

    fn warnings(&self) -> Vec<(String, bool)> {
        self.0.warnings().iter().map(|it| (it.to_string(), it.is_damage())).collect()
    }

    fn read(&mut self, py: Python, frames: u16, dtype: &str) -> PyResult<Py<PyAny>> {
        match dtype {
            "int16" => self.read_as::<i16>(py, frames.into()),
            "int32" => self.read_as::<i32>(py, frames.into()),
            _ => self.read_as::<f32>(py, frames.into()),
        }
    }

    fn position(&self) -> u64 {
        self.0.position()
    }

    fn length(&mut self, py: Python) -> PyResult<u64> {
        py.detach(|| self.0.playable_length()).map_err(bad_data)
    }

    fn scan(&mut self, py: Python) -> PyResult<u64> {
        py.detach(|| self.0.scan()).map_err(bad_data)
    }

    fn seek(&mut self, py: Python, position: u64) -> PyResult<()> {
        py.detach(|| self.0.seek(position)).map_err(bad_data)
    }

    fn skip_to(&mut self, position: u64) {
        self.0.skip_to(position);
    }
}

#[pyclass]
pub struct Encoder(StreamEncoder);

#[pymethods]
impl Encoder {
    #[new]
    fn new(
        sample_rate: u32,
        channels: usize,
        choices: Choices,
        text: Vec<(String, String)>,
        pictures: Vec<(PyBackedBytes, String, u32, String)>,
    ) -> PyResult<Self> {
        let mut tags = Tags::default();
        text.iter().try_for_each(|(key, value)| tags.add(key, value)).map_err(bad_argument)?;
        for (data, media_type, kind, description) in pictures {
            let picture = Picture::new(kind, &media_type, &description, &data);
            tags.add_picture(picture).map_err(bad_argument)?;
        }
        let (format, settings) = (choices.format(sample_rate, channels)?, choices.settings()?);
        let encoder = match choices.is_fixed()? {
            true => StreamEncoder::with_arithmetic::<Fixed>(format, &settings, &tags),
            false => StreamEncoder::new(format, &settings, &tags),
        };
        encoder.map(Self).map_err(bad_argument)
    }

    fn preview(&mut self, py: Python, samples: PyReadonlyArray1<f32>) -> PyResult<()> {
        let samples = samples.as_slice()?;
        py.detach(|| self.0.preview(samples)).map_err(bad_argument)
    }

    fn encode(&mut self, py: Python, samples: PyReadonlyArray1<f32>) -> PyResult<Vec<u8>> {
        let samples = samples.as_slice()?;
        py.detach(|| self.0.encode(samples)).map_err(bad_argument)
    }

    fn finish(&mut self, py: Python) -> Vec<u8> {
        py.detach(|| self.0.finish())
    }
}
