/* The VLC module: a demuxer that reads a .lpw stream and hands on its decoded audio. */

#include "channels.h"
#include "tags.h"

#include <vlc_aout.h>
#include <vlc_demux.h>
#include <vlc_plugin.h>

enum { BLOCKS_A_SECOND = 20 };

struct demux_sys_t {
    lapwing_reader *reader;
    lapwing_info info;
    int64_t length; /* 0 if the input cannot seek */
    bool can_seek;
    int warnings_given;
    es_out_id_t *track;
    audio_format_t format;
    int selection[AOUT_CHAN_MAX];
    float *pcm;
    size_t pcm_count;
};

static ptrdiff_t read_input(void *input, uint8_t *bytes, size_t capacity) {
    ssize_t count;
    /* Less than zero means that nothing has come yet. Errors and stopping end the input. */
    while ((count = vlc_stream_ReadPartial(input, bytes, capacity)) < 0) {
    }
    return count;
}

static int64_t seek_input(void *input, int64_t offset, int whence) {
    uint64_t origin = whence == SEEK_CUR ? vlc_stream_Tell(input) : 0;
    if (whence == SEEK_END && vlc_stream_GetSize(input, &origin) != VLC_SUCCESS)
        return -1;
    offset += (int64_t)origin;
    return offset >= 0 && vlc_stream_Seek(input, offset) == VLC_SUCCESS ? offset : -1;
}

static mtime_t time_of(const demux_sys_t *sys, int64_t position) {
    int64_t rate = sys->info.sample_rate;
    return __MIN(position / rate, INT32_MAX) * CLOCK_FREQ + position % rate * CLOCK_FREQ / rate;
}

/* The nearest sample. */
static int64_t position_at(const demux_sys_t *sys, mtime_t time) {
    int64_t rate = sys->info.sample_rate;
    return time / CLOCK_FREQ * rate + (time % CLOCK_FREQ * rate + CLOCK_FREQ / 2) / CLOCK_FREQ;
}

static int report_failure(demux_t *demux) {
    msg_Err(demux, "%s: %s", demux->psz_location, lapwing_last_error());
    return VLC_EGENERIC;
}

static void report_warnings(demux_t *demux) {
    demux_sys_t *sys = demux->p_sys;
    const char *text;
    for (; sys->warnings_given < lapwing_reader_warning_count(sys->reader); sys->warnings_given++)
        if (lapwing_reader_warning(sys->reader, sys->warnings_given, &text) >= 0)
            msg_Warn(demux, "%s: %s", demux->psz_location, text);
}

static int send_block(demux_t *demux) {
    demux_sys_t *sys = demux->p_sys;
    ptrdiff_t length = lapwing_read_float(sys->reader, sys->pcm, sys->pcm_count);
    if (length < 0) {
        report_failure(demux);
        return VLC_DEMUXER_EGENERIC;
    }
    report_warnings(demux);
    if (length == 0)
        return VLC_DEMUXER_EOF;

    block_t *block = block_Alloc(length * sys->format.i_bytes_per_frame);
    if (!block)
        return VLC_DEMUXER_EGENERIC;
    aout_ChannelExtract(block->p_buffer, sys->format.i_channels, sys->pcm, sys->info.channels,
                        length, sys->selection, sys->format.i_bitspersample);
    int64_t end = lapwing_reader_tell(sys->reader);
    block->i_nb_samples = length;
    block->i_dts = block->i_pts = VLC_TS_0 + time_of(sys, end - length);
    block->i_length = VLC_TS_0 + time_of(sys, end) - block->i_pts;
    es_out_SetPCR(demux->out, block->i_pts);
    es_out_Send(demux->out, sys->track, block);
    return VLC_DEMUXER_SUCCESS;
}

static int seek(demux_t *demux, int64_t position) {
    demux_sys_t *sys = demux->p_sys;
    position = VLC_CLIP(position, 0, sys->can_seek ? sys->length : INT64_MAX);
    return lapwing_reader_seek(sys->reader, position) < 0 ? report_failure(demux) : VLC_SUCCESS;
}

static int control(demux_t *demux, int query, va_list arguments) {
    demux_sys_t *sys = demux->p_sys;
    int64_t position = lapwing_reader_tell(sys->reader);
    switch (query) {
    case DEMUX_CAN_SEEK:
        *va_arg(arguments, bool *) = sys->can_seek;
        return VLC_SUCCESS;
    case DEMUX_GET_LENGTH:
        *va_arg(arguments, mtime_t *) = time_of(sys, sys->length);
        return VLC_SUCCESS;
    case DEMUX_GET_TIME:
        *va_arg(arguments, mtime_t *) = time_of(sys, position);
        return VLC_SUCCESS;
    case DEMUX_GET_POSITION:
        *va_arg(arguments, double *) = sys->length > 0 ? (double)position / sys->length : 0;
        return VLC_SUCCESS;
    case DEMUX_SET_TIME:
        return seek(demux, position_at(sys, va_arg(arguments, mtime_t)));
    case DEMUX_SET_POSITION:
        return sys->can_seek ? seek(demux, va_arg(arguments, double) * sys->length) : VLC_EGENERIC;
    case DEMUX_GET_META:
        export_meta(lapwing_reader_tags(sys->reader), va_arg(arguments, vlc_meta_t *));
        return VLC_SUCCESS;
    case DEMUX_GET_ATTACHMENTS: {
        input_attachment_t ***attachments = va_arg(arguments, input_attachment_t ***);
        int *count = va_arg(arguments, int *);
        return export_pictures(lapwing_reader_tags(sys->reader), attachments, count);
    }
    default:
        return demux_vaControlHelper(demux->s, 0, -1, 0, 1, query, arguments);
    }
}

static bool is_lapwing(stream_t *input) {
    /* The header follows the 28 bytes that begin the first page. */
    const uint8_t *start;
    return vlc_stream_Peek(input, &start, 36) == 36 && memcmp(start, "OggS", 4) == 0 &&
           memcmp(start + 28, "Lapwing", 8) == 0;
}

static int open_reader(demux_t *demux) {
    demux_sys_t *sys = demux->p_sys;
    uint64_t size;
    vlc_stream_Control(demux->s, STREAM_CAN_SEEK, &sys->can_seek);
    sys->can_seek = sys->can_seek && vlc_stream_GetSize(demux->s, &size) == VLC_SUCCESS && size > 0;
    if (lapwing_reader_open_callbacks(read_input, sys->can_seek ? seek_input : NULL, demux->s, 0,
                                      &sys->reader) < 0 ||
        lapwing_reader_info(sys->reader, &sys->info) < 0)
        return report_failure(demux);
    sys->length = sys->can_seek ? lapwing_reader_length(sys->reader) : 0;
    return sys->length < 0 ? report_failure(demux) : VLC_SUCCESS;
}

static int add_track(demux_t *demux) {
    demux_sys_t *sys = demux->p_sys;
    sys->pcm_count = sys->info.sample_rate / BLOCKS_A_SECOND * sys->info.channels;
    sys->pcm = vlc_obj_calloc(VLC_OBJECT(demux), sys->pcm_count, sizeof *sys->pcm);
    if (!sys->pcm)
        return VLC_ENOMEM;

    sys->format = (audio_format_t){.i_format = VLC_CODEC_FL32, .i_rate = sys->info.sample_rate};
    choose_channels(&sys->info, &sys->format, sys->selection);
    aout_FormatPrepare(&sys->format);
    sys->format.i_blockalign = sys->format.i_bytes_per_frame;
    if (sys->format.i_channels < sys->info.channels)
        msg_Warn(demux, "%s: VLC has loudspeakers for only %d of the %" PRIu32 " channels",
                 demux->psz_location, sys->format.i_channels, sys->info.channels);

    es_format_t track;
    es_format_Init(&track, AUDIO_ES, VLC_CODEC_FL32);
    track.audio = sys->format;
    export_replay_gain(lapwing_reader_tags(sys->reader), &track.audio_replay_gain);
    sys->track = es_out_Add(demux->out, &track);
    return sys->track ? VLC_SUCCESS : VLC_EGENERIC;
}

static void close_module(vlc_object_t *object) {
    lapwing_reader_destroy(((demux_t *)object)->p_sys->reader);
}

static int open_module(vlc_object_t *object) {
    demux_t *demux = (demux_t *)object;
    if (!is_lapwing(demux->s))
        return VLC_EGENERIC;
    demux->p_sys = vlc_obj_calloc(object, 1, sizeof *demux->p_sys);
    if (!demux->p_sys)
        return VLC_ENOMEM;
    if (open_reader(demux) != VLC_SUCCESS || add_track(demux) != VLC_SUCCESS) {
        close_module(object);
        /* This code stops VLC from offering the stream to its other demuxers. */
        return VLC_ETIMEOUT;
    }
    demux->pf_demux = send_block;
    demux->pf_control = control;
    return VLC_SUCCESS;
}

/* clang-format off */
vlc_module_begin()
    set_shortname("Lapwing")
    set_description("Lapwing audio demuxer and decoder")
    set_category(CAT_INPUT)
    set_subcategory(SUBCAT_INPUT_DEMUX)
    set_capability("demux", 60) /* Ogg's has 50, and takes any Ogg stream */
    set_callbacks(open_module, close_module)
vlc_module_end()
