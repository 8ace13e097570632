/* Lapwing, an MDCT audio codec: packets for real time, and .lpw files.
 *
 * Rules for every function:
 * - A result below zero is a LAPWING_ERROR_ code, and lapwing_last_error() then says what was
 * wrong.
 * - A null pointer is an error, unless the function says otherwise. Destroying null does nothing.
 * - Audio is interleaved: int16_t, or float with full scale 1. A `count` is the number of values in
 *   an array, of all channels together. Results, lengths and positions are in samples a channel.
 * - Buffers belong to the caller, and those of one call must not overlap. Beyond the part that a
 *   result vouches for, a buffer's contents are unspecified afterwards.
 * - Text is UTF-8, and ends with a NUL.
 * - A handle may move between threads, but only one may use it at a time, and none of its own
 *   callbacks. The library starts no threads. */

#ifndef LAPWING_H
#define LAPWING_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Errors */

enum {
    LAPWING_OK = 0,
    /* A pointer is null, a setting is out of range, or the handle cannot do this. */
    LAPWING_ERROR_ARGUMENT = -1,
    /* A buffer is too short, or its count does not fit the stream. */
    LAPWING_ERROR_BUFFER = -2,
    /* The packet is damaged, or needs one that was not decoded. Conceal it. */
    LAPWING_ERROR_PACKET = -3,
    /* The header or the stream is damaged beyond use. */
    LAPWING_ERROR_INVALID = -4,
    /* The input is no Lapwing stream, or needs a later version of this library. */
    LAPWING_ERROR_UNSUPPORTED = -5,
    /* The input exceeds a documented limit. */
    LAPWING_ERROR_LIMIT = -6,
    /* A file or a callback failed. */
    LAPWING_ERROR_IO = -7,
    /* The read callback has no bytes yet. Nothing is lost: call again. */
    LAPWING_ERROR_AGAIN = -8,
    /* A bug in this library. Destroy the handle. */
    LAPWING_ERROR_INTERNAL = -9
};

/* What an error code means. The text lasts for ever. */
const char *lapwing_strerror(int code);

/* The cause of this thread's latest error. The text lasts until its next error. */
const char *lapwing_last_error(void);

/* The library's version, such as "1.1.0". */
const char *lapwing_version(void);

/* Settings */

/* Flags. Decoders and readers take only the first. */
enum {
    /* Compute in fixed point, which gives the same bits on every processor. */
    LAPWING_FIXED_POINT = 1,
    /* Give every packet the same size. */
    LAPWING_CBR = 2,
    /* Hold `quality` steady in place of the bit rate. */
    LAPWING_USE_QUALITY = 4,
    /* Let a `channel_mask` of 0 mean that the channels belong to no loudspeakers. */
    LAPWING_UNNAMED_CHANNELS = 8,
    /* Write files that Lapwing 1.0 decodes, at a cost in bits. */
    LAPWING_COMPATIBLE = 16
};

enum { LAPWING_EFFORT_DEFAULT = 0, LAPWING_EFFORT_FAST = 1, LAPWING_EFFORT_BEST = 2 };

/* How to encode. Zero it, and set the first two fields and any others that you care about. */
typedef struct lapwing_settings {
    uint32_t sample_rate;  /* 8000 to 384000 */
    uint32_t channels;     /* 1 to 64 */
    uint32_t channel_mask; /* the loudspeakers as in WAV files; 0 for the usual ones */
    uint32_t bitrate;      /* bits a second, 6000 to 256000 a channel; 0 for 48000 a channel */
    uint32_t quality;      /* 0 to 100, with LAPWING_USE_QUALITY */
    uint32_t max_delay_us; /* at least 5000; 0 for 25000 in packets, and no bound in files */
    uint32_t effort;       /* a LAPWING_EFFORT_ value */
    uint32_t flags;
    const char *quantizer; /* names from lapwing_back_end(); null for the default */
    const char *entropy;
    uint32_t reserved[8]; /* must be zero */
} lapwing_settings;

/* What a stream keeps from start to end. */
typedef struct lapwing_info {
    uint32_t sample_rate;
    uint32_t channels;
    uint32_t channel_mask;
    uint32_t frame_length;    /* the samples of each channel in a packet */
    uint32_t pre_skip;        /* by how many a decoder's output lags; readers take it off */
    uint32_t delay;           /* the algorithmic delay, in samples */
    uint32_t max_packet_size; /* bytes that always hold a packet */
    uint32_t flags;           /* LAPWING_CBR, or 0 */
    const char *quantizer;    /* these texts last for ever */
    const char *entropy;
    uint32_t reserved[8];
} lapwing_info;

/* Names the back end number `index`, from 0, which is the default. Fails past the last. */
int lapwing_back_end(size_t index, const char **quantizer, const char **entropy);

/* Packets, for a transport of your own. Coding a frame allocates nothing, unless it fails. */

typedef struct lapwing_encoder lapwing_encoder;
typedef struct lapwing_decoder lapwing_decoder;

/* Bytes that always hold a header. */
#define LAPWING_MAX_HEADER_SIZE 256

/* Like every function that makes a handle, this sets it to null if it fails. */
int lapwing_encoder_create(const lapwing_settings *settings, lapwing_encoder **encoder);
void lapwing_encoder_destroy(lapwing_encoder *encoder);
int lapwing_encoder_info(const lapwing_encoder *encoder, lapwing_info *info);

/* Writes the header that a decoder needs, and gives its size. */
int lapwing_encoder_header(const lapwing_encoder *encoder, uint8_t *header, size_t capacity);

/* Encodes exactly one frame, and gives the packet's size. Every packet decodes without the others.
 * At a variable bit rate, a small capacity limits the packet. */
int lapwing_encode(lapwing_encoder *encoder, const int16_t *pcm, size_t count, uint8_t *packet,
                   size_t capacity);
int lapwing_encode_float(lapwing_encoder *encoder, const float *pcm, size_t count, uint8_t *packet,
                         size_t capacity);

/* Changes the bit rate from the next packet on. */
int lapwing_encoder_set_bitrate(lapwing_encoder *encoder, uint32_t bitrate);

/* Forgets all earlier audio. */
int lapwing_encoder_reset(lapwing_encoder *encoder);

int lapwing_decoder_create(const uint8_t *header, size_t size, uint32_t flags,
                           lapwing_decoder **decoder);
void lapwing_decoder_destroy(lapwing_decoder *decoder);
int lapwing_decoder_info(const lapwing_decoder *decoder, lapwing_info *info);

/* Decodes a packet into room for at least one frame, and gives the frame's length. */
int lapwing_decode(lapwing_decoder *decoder, const uint8_t *packet, size_t size, int16_t *pcm,
                   size_t count);
int lapwing_decode_float(lapwing_decoder *decoder, const uint8_t *packet, size_t size, float *pcm,
                         size_t count);

/* Makes up a frame in place of a packet that was lost or refused, and gives its length. */
int lapwing_conceal(lapwing_decoder *decoder, int16_t *pcm, size_t count);
int lapwing_conceal_float(lapwing_decoder *decoder, float *pcm, size_t count);

/* Forgets all earlier packets. */
int lapwing_decoder_reset(lapwing_decoder *decoder);

/* Tags. Pointers into them last until they are destroyed. */

typedef struct lapwing_tags lapwing_tags;

typedef struct lapwing_picture {
    uint32_t kind;          /* as FLAC and ID3 number it: 3 is the front cover */
    const char *media_type; /* such as "image/jpeg" */
    const char *description;
    const uint8_t *data; /* the image file */
    size_t size;
} lapwing_picture;

int lapwing_tags_create(lapwing_tags **tags);
void lapwing_tags_destroy(lapwing_tags *tags);

/* Append a copy. A key is a Vorbis comment's, such as "TITLE", and may repeat. */
int lapwing_tags_add(lapwing_tags *tags, const char *key, const char *value);
int lapwing_tags_add_picture(lapwing_tags *tags, const lapwing_picture *picture);

/* The text tags, in order. Keys are in upper case. */
int lapwing_tags_count(const lapwing_tags *tags);
int lapwing_tags_get(const lapwing_tags *tags, size_t index, const char **key, const char **value);

/* The first value of `key`, in whatever case it is given. Null if there is none, or on an error. */
const char *lapwing_tags_find(const lapwing_tags *tags, const char *key);

int lapwing_tags_picture_count(const lapwing_tags *tags);
int lapwing_tags_get_picture(const lapwing_tags *tags, size_t index, lapwing_picture *picture);

/* Reading .lpw files, in bounded memory */

typedef struct lapwing_reader lapwing_reader;

/* Callbacks must return, rather than throw or jump. */

/* Gives how many bytes it read, 0 at the end, or an error code. LAPWING_ERROR_AGAIN is passed on,
 * and only opening a reader cannot be resumed after it. */
typedef ptrdiff_t (*lapwing_read_callback)(void *user, uint8_t *bytes, size_t capacity);

/* Like lseek, with SEEK_SET, SEEK_CUR or SEEK_END: gives the new offset, or less than zero. */
typedef int64_t (*lapwing_seek_callback)(void *user, int64_t offset, int whence);

int lapwing_reader_open_file(const char *path, uint32_t flags, lapwing_reader **reader);

/* The bytes are not copied, and must stay as they are until the reader is destroyed. */
int lapwing_reader_open_memory(const uint8_t *bytes, size_t size, uint32_t flags,
                               lapwing_reader **reader);

/* The stream begins where the input stands. `user` may be null, and so may `seek`, for a pipe. */
int lapwing_reader_open_callbacks(lapwing_read_callback read, lapwing_seek_callback seek,
                                  void *user, uint32_t flags, lapwing_reader **reader);

void lapwing_reader_destroy(lapwing_reader *reader);

/* Streams that are joined end to end are read as one, with the first one's format and tags. */
int lapwing_reader_info(const lapwing_reader *reader, lapwing_info *info);

/* The tags belong to the reader. Null on an error. */
const lapwing_tags *lapwing_reader_tags(const lapwing_reader *reader);

/* Fills `pcm`, and gives how many samples each channel got. They are fewer than fit only at the
 * end, where 0 follows, or before an error. Damage is concealed, and is a warning. */
ptrdiff_t lapwing_read(lapwing_reader *reader, int16_t *pcm, size_t count);
ptrdiff_t lapwing_read_float(lapwing_reader *reader, float *pcm, size_t count);

/* The length, or what is left of it in a stream that is cut short. It needs an input that seeks. */
int64_t lapwing_reader_length(lapwing_reader *reader);

/* The position of the next sample to be read. */
int64_t lapwing_reader_tell(const lapwing_reader *reader);

/* Moves to exactly `position`, which may lie past the end. With no seek callback, only forward. */
int lapwing_reader_seek(lapwing_reader *reader, int64_t position);

/* The faults that reading has worked around so far. */
int lapwing_reader_warning_count(const lapwing_reader *reader);

/* Gives 1 if the fault is damage, and 0 if nothing was lost. The text lasts until the next call of
 * this function on the reader, or until that is destroyed. */
int lapwing_reader_warning(lapwing_reader *reader, size_t index, const char **text);

/* Writing .lpw files */

typedef struct lapwing_writer lapwing_writer;

/* Takes all the bytes, and gives LAPWING_OK, or an error code after which the writer keeps failing.
 */
typedef int (*lapwing_write_callback)(void *user, const uint8_t *bytes, size_t size);

/* `tags` and `user` may be null. The tags are copied. A file that exists is replaced. */
int lapwing_writer_create_file(const char *path, const lapwing_settings *settings,
                               const lapwing_tags *tags, lapwing_writer **writer);
int lapwing_writer_create_memory(const lapwing_settings *settings, const lapwing_tags *tags,
                                 lapwing_writer **writer);
int lapwing_writer_create_callback(lapwing_write_callback write, void *user,
                                   const lapwing_settings *settings, const lapwing_tags *tags,
                                   lapwing_writer **writer);

/* Writes nothing more: finish first. */
void lapwing_writer_destroy(lapwing_writer *writer);

/* Optional: give this all the audio, in any pieces, before the first write. The whole stream then
 * gets one quality, which meets the bit rate. */
int lapwing_preview_float(lapwing_writer *writer, const float *pcm, size_t count);

/* Encodes any number of samples, but as many for each channel. */
int lapwing_write(lapwing_writer *writer, const int16_t *pcm, size_t count);
int lapwing_write_float(lapwing_writer *writer, const float *pcm, size_t count);

/* Encodes what is left, and ends the stream. */
int lapwing_writer_finish(lapwing_writer *writer);

/* The finished stream of a writer to memory. It lasts until the writer is destroyed. */
int lapwing_writer_data(const lapwing_writer *writer, const uint8_t **bytes, size_t *size);

#ifdef __cplusplus
}
#endif

#endif
