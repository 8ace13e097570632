/* A stream's tags as VLC's metadata, attachments and replay gain. */

#ifndef TAGS_H
#define TAGS_H

#include <vlc_common.h>
#include <vlc_es.h>

#include <lapwing.h>

void export_meta(const lapwing_tags *tags, vlc_meta_t *meta);
int export_pictures(const lapwing_tags *tags, input_attachment_t ***attachments, int *count);
void export_replay_gain(const lapwing_tags *tags, audio_replay_gain_t *gain);

#endif
