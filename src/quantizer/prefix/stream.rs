//! bitstream-io's streams over a packet's raw bits, which hold a field's top bit first.
//!
//! The streams move whole bytes, but a block may end anywhere. Each end therefore holds its last byte
//! back until it is known how much of it was used.

use bitstream_io::{BigEndian, BitRead, BitReader, BitWrite, BitWriter};
use no_std_io2::io;

use crate::entropy::CodeError;
use crate::entropy::packet::{Coder, Corrupt, PacketReader, PacketWriter};

/// Where a back end writes its prefix codes.
pub(in crate::quantizer) type Sink<'a, 'packet> = BitWriter<Outgoing<'a, 'packet>, BigEndian>;

/// Where a back end reads its prefix codes.
pub(in crate::quantizer) type Source<'a, 'packet> = BitReader<Incoming<'a, 'packet>, BigEndian>;

pub(in crate::quantizer) struct Outgoing<'a, 'packet> {
    writer: &'a mut PacketWriter<'packet>,
    held: Option<u8>,
}

pub(in crate::quantizer) struct Incoming<'a, 'packet> {
    reader: &'a mut PacketReader<'packet>,
    held_bits: u32,
}

impl io::Write for Outgoing<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for byte in bytes {
            if let Some(held) = self.held.replace(byte.reverse_bits()) {
                self.writer.bits(held.into(), 8);
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl io::Read for Incoming<'_, '_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        for byte in bytes.iter_mut() {
            self.reader.bits(0, core::mem::replace(&mut self.held_bits, 8));
            *byte = (self.reader.peek(8) as u8).reverse_bits();
        }
        Ok(bytes.len())
    }
}

/// Appends what `work` writes to the packet's raw bits.
pub(in crate::quantizer) fn write_raw(
    writer: &mut PacketWriter,
    work: impl FnOnce(&mut Sink) -> Result<(), CodeError>,
) {
    let mut sink = Sink::new(Outgoing { writer, held: None });
    let written = work(&mut sink);
    debug_assert_eq!(written, Ok(()), "the codes reach every value that a quantizer gives");
    let mut padding = 0;
    while !sink.byte_aligned() && sink.write_bit(false).is_ok() {
        padding += 1;
    }
    if let Some(held) = sink.into_writer().held {
        writer.bits(held.into(), 8 - padding);
    }
}

/// Lets `work` read from the packet's raw bits.
pub(in crate::quantizer) fn read_raw(
    reader: &mut PacketReader,
    work: impl FnOnce(&mut Source) -> Result<(), CodeError>,
) -> Result<(), Corrupt> {
    let mut source = Source::new(Incoming { reader, held_bits: 0 });
    work(&mut source)?;
    let mut unused = 0;
    while !source.byte_aligned() && source.read_bit().is_ok() {
        unused += 1;
    }
    let held_bits = source.into_reader().held_bits;
    reader.bits(0, held_bits - unused);
    Ok(())
}

impl From<CodeError> for Corrupt {
    fn from(_: CodeError) -> Self {
        Self
    }
}
