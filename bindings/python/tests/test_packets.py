import pytest

import lapwing


@pytest.mark.parametrize("arithmetic", ["float", "fixed"])
def test_packets_follow_the_rate_and_a_lost_one_is_concealed(sweep, snr, arithmetic):
    encoder = lapwing.PacketEncoder(
        48_000, 2, bitrate=96, cbr=True, delay=12.5, arithmetic=arithmetic
    )
    decoder = lapwing.PacketDecoder(encoder.header, arithmetic=arithmetic)
    size, skip = decoder.stream.frames_per_packet, decoder.stream.pre_skip
    for number in range(12):
        if number == 8:
            encoder.set_rate(bitrate=64)
        packet = encoder.encode(sweep[number * size :][:size])
        assert len(packet) == (120 if number < 8 else 80)
        heard = decoder.conceal() if number == 11 else decoder.decode(packet)
        assert number == 0 or snr(sweep[number * size - skip :][:size], heard) > 6


def test_bad_headers_and_frames_are_refused(sweep):
    with pytest.raises(lapwing.LapwingError):
        lapwing.PacketDecoder(b"no header")
    with pytest.raises(ValueError, match="exactly"):
        lapwing.PacketEncoder(48_000, 2).encode(sweep[:9])
