#include "channels.h"

#include <vlc_aout.h>

/* VLC's loudspeaker for each bit of a WAV channel mask, where it has one. */
static const uint32_t SPEAKERS[32] = {
    [0] = AOUT_CHAN_LEFT,       [1] = AOUT_CHAN_RIGHT,      [2] = AOUT_CHAN_CENTER,
    [3] = AOUT_CHAN_LFE,        [4] = AOUT_CHAN_REARLEFT,   [5] = AOUT_CHAN_REARRIGHT,
    [8] = AOUT_CHAN_REARCENTER, [9] = AOUT_CHAN_MIDDLELEFT, [10] = AOUT_CHAN_MIDDLERIGHT,
};

/* The first loudspeaker that is not `taken` and plays all frequencies, or 0. */
static uint32_t free_speaker(uint32_t taken) {
    for (size_t bit = 0; bit < ARRAY_SIZE(SPEAKERS); bit++)
        if (SPEAKERS[bit] & ~(taken | AOUT_CHAN_LFE))
            return SPEAKERS[bit];
    return 0;
}

void choose_channels(const lapwing_info *info, audio_format_t *format,
                     int selection[AOUT_CHAN_MAX]) {
    uint32_t speakers[64] = {0}, taken = 0, mask = info->channels == 1 ? 4 : info->channel_mask;
    for (uint32_t bit = 0, channel = 0; bit < 32 && channel < info->channels; bit++)
        if (mask >> bit & 1)
            taken |= speakers[channel++] = SPEAKERS[bit];

    /* A channel is better heard in another place than not at all. */
    for (uint32_t channel = 0; channel < info->channels; channel++)
        if (!speakers[channel])
            taken |= speakers[channel] = free_speaker(taken);

    uint32_t layout;
    int count;
    aout_CheckChannelExtraction(selection, &layout, &count, NULL, speakers, (int)info->channels);
    format->i_physical_channels = layout;
    format->i_channels = count;
}
