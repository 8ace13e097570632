#include "tags.h"

#include <vlc_charset.h>
#include <vlc_input.h>
#include <vlc_memstream.h>
#include <vlc_meta.h>

#define PICTURE_NAME "picture%d"

enum { FRONT_COVER = 3 };

/* The keys that VLC has a field for. It lists the others by name. */
static const struct {
    const char *key;
    vlc_meta_type_t field;
} FIELDS[] = {
    {"TITLE", vlc_meta_Title},
    {"ARTIST", vlc_meta_Artist},
    {"ALBUM", vlc_meta_Album},
    {"ALBUMARTIST", vlc_meta_AlbumArtist},
    {"GENRE", vlc_meta_Genre},
    {"DATE", vlc_meta_Date},
    {"TRACKNUMBER", vlc_meta_TrackNumber},
    {"TRACKTOTAL", vlc_meta_TrackTotal},
    {"DISCNUMBER", vlc_meta_DiscNumber},
    {"DISCTOTAL", vlc_meta_DiscTotal},
    {"COMMENT", vlc_meta_Description},
    {"DESCRIPTION", vlc_meta_Description},
    {"COPYRIGHT", vlc_meta_Copyright},
    {"PUBLISHER", vlc_meta_Publisher},
    {"LANGUAGE", vlc_meta_Language},
    {"ENCODED_BY", vlc_meta_EncodedBy},
};

/* VLC holds one text for a key, so the values of one that repeats are joined. */
static void add_tag(vlc_meta_t *meta, const char *key, const char *value) {
    size_t row = 0;
    while (row < ARRAY_SIZE(FIELDS) && strcmp(FIELDS[row].key, key) != 0)
        row++;
    bool has_field = row < ARRAY_SIZE(FIELDS);
    const char *before =
        has_field ? vlc_meta_Get(meta, FIELDS[row].field) : vlc_meta_GetExtra(meta, key);

    struct vlc_memstream text;
    vlc_memstream_open(&text);
    vlc_memstream_printf(&text, "%s%s%s", before ? before : "", before ? ", " : "", value);
    if (vlc_memstream_close(&text) != 0)
        return;
    if (has_field)
        vlc_meta_Set(meta, FIELDS[row].field, text.ptr);
    else
        vlc_meta_AddExtra(meta, key, text.ptr);
    free(text.ptr);
}

/* The number of the front cover, or else of the first picture. */
static int find_cover(const lapwing_tags *tags) {
    lapwing_picture picture;
    for (int index = 0; lapwing_tags_get_picture(tags, index, &picture) == LAPWING_OK; index++)
        if (picture.kind == FRONT_COVER)
            return index;
    return 0;
}

void export_meta(const lapwing_tags *tags, vlc_meta_t *meta) {
    const char *key, *value;
    for (size_t index = 0; lapwing_tags_get(tags, index, &key, &value) == LAPWING_OK; index++)
        add_tag(meta, key, value);
    if (lapwing_tags_picture_count(tags) > 0) {
        char address[48];
        snprintf(address, sizeof address, "attachment://" PICTURE_NAME, find_cover(tags));
        vlc_meta_Set(meta, vlc_meta_ArtworkURL, address);
    }
}

int export_pictures(const lapwing_tags *tags, input_attachment_t ***attachments, int *count) {
    int total = lapwing_tags_picture_count(tags);
    *count = 0;
    *attachments = total > 0 ? calloc(total, sizeof **attachments) : NULL;
    if (!*attachments)
        return VLC_EGENERIC;
    lapwing_picture picture;
    for (int index = 0; lapwing_tags_get_picture(tags, index, &picture) == LAPWING_OK; index++) {
        char name[32];
        snprintf(name, sizeof name, PICTURE_NAME, index);
        input_attachment_t *attachment = vlc_input_attachment_New(
            name, picture.media_type, picture.description, picture.data, picture.size);
        if (attachment)
            (*attachments)[(*count)++] = attachment;
    }
    return VLC_SUCCESS;
}

static bool read_number(const lapwing_tags *tags, const char *key, float *number) {
    const char *text = lapwing_tags_find(tags, key);
    *number = text ? us_strtof(text, NULL) : 0;
    return text != NULL;
}

void export_replay_gain(const lapwing_tags *tags, audio_replay_gain_t *gain) {
    static const char *const KEYS[AUDIO_REPLAY_GAIN_MAX][2] = {
        [AUDIO_REPLAY_GAIN_TRACK] = {"REPLAYGAIN_TRACK_GAIN", "REPLAYGAIN_TRACK_PEAK"},
        [AUDIO_REPLAY_GAIN_ALBUM] = {"REPLAYGAIN_ALBUM_GAIN", "REPLAYGAIN_ALBUM_PEAK"},
    };
    for (int mode = 0; mode < AUDIO_REPLAY_GAIN_MAX; mode++) {
        gain->pb_gain[mode] = read_number(tags, KEYS[mode][0], &gain->pf_gain[mode]);
        gain->pb_peak[mode] = read_number(tags, KEYS[mode][1], &gain->pf_peak[mode]);
    }
}
