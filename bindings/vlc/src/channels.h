/* A stream's channels as VLC names and orders them. */

#ifndef CHANNELS_H
#define CHANNELS_H

#include <vlc_common.h>
#include <vlc_es.h>

#include <lapwing.h>

/* Sets the channels of `format`, and for each of them the stream's channel in `selection`. */
void choose_channels(const lapwing_info *info, audio_format_t *format,
                     int selection[AOUT_CHAN_MAX]);

#endif
