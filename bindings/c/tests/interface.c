/* Every function of the header, used rightly and wrongly. It writes files where it is run. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lapwing.h>

#define EXPECT(condition) expect(condition, #condition, __LINE__)
#define OK(call) EXPECT((call) == LAPWING_OK)
#define REFUSED(call) EXPECT((call) == LAPWING_ERROR_ARGUMENT)
#define SAYS(part) EXPECT(strstr(lapwing_last_error(), part) != NULL)

enum { RATE = 16000, LENGTH = 7 * RATE, COUNT = 2 * LENGTH };

static const lapwing_settings STEREO = {.sample_rate = RATE, .channels = 2};
static float tones[COUNT], decoded[COUNT], floats[COUNT];
static int16_t integers[COUNT];
/* The tones as a stream, which `decoded` is the audio of. */
static uint8_t stream[COUNT];
static size_t stream_size;

static void expect(int holds, const char *condition, int line) {
    if (!holds) {
        fprintf(stderr, "line %d: %s (last error: %s)\n", line, condition, lapwing_last_error());
        exit(EXIT_FAILURE);
    }
}

static double snr(const float *original, const float *copy, size_t count) {
    double signal = 0, noise = 0;
    for (size_t n = 0; n < count; n++) {
        signal += (double)original[n] * original[n];
        noise += pow(original[n] - copy[n], 2);
    }
    return 10 * log10(signal / noise);
}

static int is_decoded_from(size_t position, size_t length) {
    return memcmp(floats, decoded + 2 * position, 2 * length * sizeof *floats) == 0;
}

static void a_stream_in_memory_keeps_its_audio_and_its_tags(void) {
    const uint8_t image[] = {0xFF, 0xD8, 0, 1};
    lapwing_picture picture = {3, "image/jpeg", "Front", image, sizeof image};
    lapwing_tags *tags;
    OK(lapwing_tags_create(&tags));
    OK(lapwing_tags_add(tags, "Title", "\xC3\x89t\xC3\xA9"));
    const char *title = lapwing_tags_find(tags, "title");
    for (int n = 0; n < 100; n++)
        OK(lapwing_tags_add(tags, "ARTIST", ""));
    OK(lapwing_tags_add_picture(tags, &picture));
    EXPECT(strcmp(title, "\xC3\x89t\xC3\xA9") == 0);
    REFUSED(lapwing_tags_add(tags, "A=B", "c"));
    REFUSED(lapwing_tags_add(tags, "TITLE", "\xFF"));

    lapwing_writer *writer;
    const uint8_t *bytes;
    OK(lapwing_writer_create_memory(&STEREO, tags, &writer));
    lapwing_tags_destroy(tags);
    EXPECT(lapwing_write_float(writer, tones, 3) == LAPWING_ERROR_BUFFER);
    OK(lapwing_preview_float(writer, tones, COUNT));
    OK(lapwing_write_float(writer, tones, COUNT));
    EXPECT(lapwing_preview_float(writer, tones, COUNT) < 0);
    REFUSED(lapwing_writer_data(writer, &bytes, &stream_size));
    OK(lapwing_writer_finish(writer));
    REFUSED(lapwing_writer_finish(writer));
    REFUSED(lapwing_write_float(writer, tones, 2));
    OK(lapwing_writer_data(writer, &bytes, &stream_size));
    memcpy(stream, bytes, stream_size);
    lapwing_writer_destroy(writer);

    lapwing_reader *reader;
    lapwing_info info;
    OK(lapwing_reader_open_memory(stream, stream_size, 0, &reader));
    const lapwing_tags *found = lapwing_reader_tags(reader);
    OK(lapwing_reader_info(reader, &info));
    EXPECT(info.sample_rate == RATE && info.channels == 2 && info.channel_mask == 3);
    EXPECT(lapwing_read_float(reader, decoded, 1) == LAPWING_ERROR_BUFFER);
    EXPECT(lapwing_read_float(reader, decoded, COUNT) == LENGTH);
    EXPECT(lapwing_read_float(reader, floats, COUNT) == 0 && snr(tones, decoded, COUNT) > 20);
    EXPECT(lapwing_reader_warning_count(reader) == 0);

    const char *key, *value;
    EXPECT(lapwing_tags_count(found) == 101 && lapwing_tags_picture_count(found) == 1);
    OK(lapwing_tags_get(found, 0, &key, &value));
    EXPECT(strcmp(key, "TITLE") == 0 && strcmp(value, "\xC3\x89t\xC3\xA9") == 0);
    EXPECT(lapwing_tags_find(found, "ALBUM") == NULL);
    REFUSED(lapwing_tags_get(found, 101, &key, &value));
    REFUSED(lapwing_tags_get_picture(found, 1, &picture));
    OK(lapwing_tags_get_picture(found, 0, &picture));
    EXPECT(picture.kind == 3 && strcmp(picture.description, "Front") == 0);
    EXPECT(picture.size == sizeof image && memcmp(picture.data, image, sizeof image) == 0);

    OK(lapwing_reader_seek(reader, 0));
    EXPECT(lapwing_read(reader, integers, COUNT) == LENGTH);
    for (size_t n = 0; n < COUNT; n++)
        EXPECT(integers[n] == lrintf(32768 * decoded[n]));
    lapwing_reader_destroy(reader);
}

/* Reads `stream`, and once gives `failure` instead when it has come as far as `fails_at`. */
typedef struct {
    size_t offset, fails_at;
    ptrdiff_t failure;
} source;

static ptrdiff_t read_source(void *user, uint8_t *bytes, size_t capacity) {
    source *input = user;
    if (input->fails_at > 0 && input->offset >= input->fails_at) {
        input->fails_at = 0;
        return input->failure;
    }
    size_t count = stream_size - input->offset;
    count = count < capacity ? count : capacity;
    count = count < 1000 ? count : 1000;
    memcpy(bytes, stream + input->offset, count);
    input->offset += count;
    return (ptrdiff_t)count;
}

static int64_t seek_source(void *user, int64_t offset, int whence) {
    source *input = user;
    size_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? input->offset : stream_size;
    input->offset = (size_t)((int64_t)base + offset);
    return (int64_t)input->offset;
}

static void seeking_is_exact_and_only_forward_in_a_pipe(void) {
    source input = {0}, pipe_input = {0};
    lapwing_reader *reader, *pipe;
    OK(lapwing_reader_open_callbacks(read_source, seek_source, &input, 0, &reader));
    OK(lapwing_reader_open_callbacks(read_source, NULL, &pipe_input, 0, &pipe));
    EXPECT(lapwing_reader_length(reader) == LENGTH);
    EXPECT(lapwing_reader_length(pipe) == LAPWING_ERROR_IO);
    lapwing_reader *both[] = {reader, pipe};
    for (int n = 0; n < 2; n++) {
        OK(lapwing_reader_seek(both[n], 90001));
        EXPECT(lapwing_read_float(both[n], floats, 201) == 100 && is_decoded_from(90001, 100));
        EXPECT(lapwing_reader_tell(both[n]) == 90101);
        REFUSED(lapwing_reader_seek(both[n], -1));
        EXPECT(lapwing_reader_seek(both[n], 7) == (both[n] == pipe ? LAPWING_ERROR_IO : 0));
        EXPECT(lapwing_read_float(both[n], floats, 200) == 100);
        EXPECT(is_decoded_from(both[n] == pipe ? 90101 : 7, 100));
        OK(lapwing_reader_seek(both[n], INT64_MAX));
        EXPECT(lapwing_read_float(both[n], floats, 200) == 0);
        lapwing_reader_destroy(both[n]);
    }
}

static void reading_resumes_after_its_callback_fails(void) {
    const ptrdiff_t failures[] = {LAPWING_ERROR_AGAIN, -1, PTRDIFF_MAX};
    for (int n = 0; n < 3; n++) {
        source input = {.fails_at = stream_size / 2, .failure = failures[n]};
        lapwing_reader *reader;
        OK(lapwing_reader_open_callbacks(read_source, NULL, &input, 0, &reader));
        ptrdiff_t length = lapwing_read_float(reader, floats, COUNT);
        EXPECT(length > 0 && length < LENGTH);
        int code = n == 0 ? LAPWING_ERROR_AGAIN : LAPWING_ERROR_IO;
        EXPECT(lapwing_read_float(reader, floats, COUNT) == code);
        EXPECT(lapwing_read_float(reader, floats, COUNT) == LENGTH - length);
        EXPECT(is_decoded_from((size_t)length, (size_t)(LENGTH - length)));
        lapwing_reader_destroy(reader);
    }
}

static void damage_is_a_warning_and_a_lost_header_an_error(void) {
    lapwing_reader *reader;
    const char *text;
    OK(lapwing_reader_open_memory(stream, stream_size / 2, 0, &reader));
    int64_t length = lapwing_reader_length(reader);
    EXPECT(length > 0 && lapwing_read_float(reader, floats, COUNT) == length);
    EXPECT(lapwing_reader_warning_count(reader) == 1);
    EXPECT(lapwing_reader_warning(reader, 0, &text) == 1 && strstr(text, "truncated") != NULL);
    REFUSED(lapwing_reader_warning(reader, 1, &text));
    lapwing_reader_destroy(reader);

    EXPECT(lapwing_reader_open_memory(stream, 45, 0, &reader) == LAPWING_ERROR_INVALID);
    EXPECT(reader == NULL);
    const uint8_t flac[] = "fLaC";
    EXPECT(lapwing_reader_open_memory(flac, 4, 0, &reader) == LAPWING_ERROR_UNSUPPORTED);
    SAYS("FLAC");
    EXPECT(lapwing_reader_open_file("missing.lpw", 0, &reader) == LAPWING_ERROR_IO);
    SAYS("missing.lpw");
}

static int refuse(void *user, const uint8_t *bytes, size_t size) {
    ++*(int *)user;
    EXPECT(size > 4 && memcmp(bytes, "OggS", 4) == 0);
    return LAPWING_ERROR_IO;
}

static void a_failed_write_is_never_taken_for_a_whole_stream(void) {
    lapwing_settings live = STEREO;
    live.max_delay_us = 20000;
    lapwing_writer *writer;
    int calls = 0;
    OK(lapwing_writer_create_callback(refuse, &calls, &live, NULL, &writer));
    EXPECT(lapwing_write(writer, integers, RATE) == LAPWING_ERROR_IO);
    EXPECT(lapwing_writer_finish(writer) == LAPWING_ERROR_IO && calls == 1);
    lapwing_writer_destroy(writer);
}

static void bad_settings_are_refused_and_cost_no_file(void) {
    lapwing_writer *writer;
    OK(lapwing_writer_create_file("kept.lpw", &STEREO, NULL, &writer));
    OK(lapwing_writer_finish(writer));
    lapwing_writer_destroy(writer);

    lapwing_settings bad[12];
    for (int n = 0; n < 12; n++)
        bad[n] = STEREO;
    bad[0].sample_rate = 7999;
    bad[1].channels = 0;
    bad[2].channels = 65;
    bad[3].bitrate = 64;
    bad[4].quality = 50;
    bad[5].quality = 256, bad[5].flags = LAPWING_USE_QUALITY;
    bad[6].flags = LAPWING_USE_QUALITY | LAPWING_CBR;
    bad[7].max_delay_us = 20;
    bad[8].effort = LAPWING_EFFORT_BEST + 1;
    bad[9].flags = 1 << 20;
    bad[10].quantizer = "none";
    bad[11].reserved[7] = 1;
    for (int n = 0; n < 12; n++) {
        lapwing_encoder *encoder;
        REFUSED(lapwing_encoder_create(&bad[n], &encoder));
        REFUSED(lapwing_writer_create_file("kept.lpw", &bad[n], NULL, &writer));
        EXPECT(encoder == NULL && writer == NULL);
    }
    lapwing_reader *reader;
    REFUSED(lapwing_reader_open_file("kept.lpw", LAPWING_CBR, &reader));
    OK(lapwing_reader_open_file("kept.lpw", 0, &reader));
    lapwing_reader_destroy(reader);
}

static lapwing_info make_pair(const lapwing_settings *settings, lapwing_encoder **encoder,
                              lapwing_decoder **decoder) {
    uint8_t header[LAPWING_MAX_HEADER_SIZE];
    lapwing_info info, same;
    OK(lapwing_encoder_create(settings, encoder));
    EXPECT(lapwing_encoder_header(*encoder, header, 8) == LAPWING_ERROR_BUFFER);
    size_t size = (size_t)lapwing_encoder_header(*encoder, header, sizeof header);
    EXPECT(lapwing_decoder_create(header, 9, 0, decoder) == LAPWING_ERROR_INVALID);
    OK(lapwing_decoder_create(header, size, settings->flags & LAPWING_FIXED_POINT, decoder));
    OK(lapwing_encoder_info(*encoder, &info));
    OK(lapwing_decoder_info(*decoder, &same));
    EXPECT(memcmp(&info, &same, sizeof info) == 0);
    return info;
}

static void packets_of_every_back_end_come_back_and_a_loss_is_concealed(void) {
    lapwing_settings settings = STEREO;
    size_t index = 0;
    for (; lapwing_back_end(index, &settings.quantizer, &settings.entropy) == 0; index++) {
        settings.flags = index % 2 ? LAPWING_FIXED_POINT : 0;
        lapwing_encoder *encoder;
        lapwing_decoder *decoder;
        lapwing_info info = make_pair(&settings, &encoder, &decoder);
        EXPECT(strcmp(info.quantizer, settings.quantizer) == 0 && info.delay <= RATE / 40);
        size_t count = 2 * info.frame_length;
        uint8_t packet[4000];
        for (size_t at = 0; at < 20 * count; at += count) {
            int size = lapwing_encode_float(encoder, tones + at, count, packet, sizeof packet);
            int length =
                lapwing_decode_float(decoder, packet, (size_t)size, floats + at, count + 1);
            EXPECT(size > 0 && length == (int)info.frame_length);
        }
        EXPECT(snr(tones + count, floats + count + 2 * info.pre_skip, 18 * count) > 15);
        EXPECT(lapwing_conceal_float(decoder, floats, count) == (int)info.frame_length);
        EXPECT(snr(tones + 20 * count - 2 * info.pre_skip, floats, count / 2) > 3);
        lapwing_encoder_destroy(encoder);
        lapwing_decoder_destroy(decoder);
    }
    EXPECT(index >= 5);
}

static void packets_follow_their_rate_and_refuse_short_buffers(void) {
    lapwing_settings settings = STEREO;
    settings.flags = LAPWING_CBR | LAPWING_UNNAMED_CHANNELS;
    lapwing_encoder *encoder;
    lapwing_decoder *decoder;
    lapwing_info info = make_pair(&settings, &encoder, &decoder);
    EXPECT(info.flags == LAPWING_CBR && info.channel_mask == 0);
    size_t count = 2 * info.frame_length;
    uint8_t packet[4000], again[4000];
    REFUSED(lapwing_encoder_set_bitrate(encoder, 1));
    OK(lapwing_encoder_set_bitrate(encoder, 64000));
    size_t size = (size_t)lapwing_encode(encoder, integers, count, packet, sizeof packet);
    EXPECT(size == 8000 * info.frame_length / RATE);
    OK(lapwing_encoder_reset(encoder));
    EXPECT(lapwing_encode(encoder, integers, count, again, size) == (int)size);
    EXPECT(memcmp(packet, again, size) == 0);
    EXPECT(lapwing_encode(encoder, integers, count, again, size - 1) == LAPWING_ERROR_BUFFER);
    EXPECT(lapwing_encode(encoder, integers, count - 1, again, size) == LAPWING_ERROR_BUFFER);

    int16_t first[2000], second[2000];
    EXPECT(lapwing_decode(decoder, packet, size, first, count - 1) == LAPWING_ERROR_BUFFER);
    EXPECT(lapwing_conceal(decoder, first, 0) == LAPWING_ERROR_BUFFER);
    EXPECT(lapwing_decode(decoder, packet, size, first, 2000) == (int)info.frame_length);
    OK(lapwing_decoder_reset(decoder));
    EXPECT(lapwing_decode(decoder, packet, size, second, 2000) == (int)info.frame_length);
    EXPECT(memcmp(first, second, count * sizeof *first) == 0);

    int refused = 0;
    for (size_t at = 0; at < 20000; at += 100) {
        int result = lapwing_decode(decoder, stream + at, 100, first, 2000);
        EXPECT(result == (int)info.frame_length || result == LAPWING_ERROR_PACKET);
        refused += result < 0;
    }
    EXPECT(refused > 0);

    REFUSED(lapwing_encode(encoder, NULL, count, packet, size));
    REFUSED(lapwing_encode(encoder, integers, count, NULL, size));
    REFUSED(lapwing_encode(encoder, integers, SIZE_MAX, packet, size));
    REFUSED(lapwing_decode(decoder, NULL, 0, first, count));
    REFUSED(lapwing_decode(decoder, packet, size, NULL, count));
    REFUSED(lapwing_encoder_header(encoder, NULL, 100));
    REFUSED(lapwing_encoder_info(encoder, NULL));
    lapwing_encoder_destroy(encoder);
    lapwing_decoder_destroy(decoder);
}

static void null_is_an_error_everywhere(void) {
    lapwing_encoder *encoder;
    lapwing_decoder *decoder;
    lapwing_reader *reader;
    lapwing_writer *writer;
    const int64_t results[] = {
        lapwing_back_end(0, NULL, NULL),
        lapwing_encoder_create(NULL, &encoder),
        lapwing_encoder_create(&STEREO, NULL),
        lapwing_encoder_info(NULL, NULL),
        lapwing_encoder_header(NULL, NULL, 0),
        lapwing_encode(NULL, NULL, 0, NULL, 0),
        lapwing_encode_float(NULL, NULL, 0, NULL, 0),
        lapwing_encoder_set_bitrate(NULL, 0),
        lapwing_encoder_reset(NULL),
        lapwing_decoder_create(NULL, 28, 0, &decoder),
        lapwing_decoder_info(NULL, NULL),
        lapwing_decode(NULL, NULL, 0, NULL, 0),
        lapwing_decode_float(NULL, NULL, 0, NULL, 0),
        lapwing_conceal(NULL, NULL, 0),
        lapwing_conceal_float(NULL, NULL, 0),
        lapwing_decoder_reset(NULL),
        lapwing_tags_create(NULL),
        lapwing_tags_add(NULL, NULL, NULL),
        lapwing_tags_add_picture(NULL, NULL),
        lapwing_tags_count(NULL),
        lapwing_tags_get(NULL, 0, NULL, NULL),
        lapwing_tags_picture_count(NULL),
        lapwing_tags_get_picture(NULL, 0, NULL),
        lapwing_reader_open_file(NULL, 0, &reader),
        lapwing_reader_open_memory(NULL, 9, 0, &reader),
        lapwing_reader_open_callbacks(NULL, NULL, NULL, 0, &reader),
        lapwing_reader_info(NULL, NULL),
        lapwing_read(NULL, NULL, 0),
        lapwing_read_float(NULL, NULL, 0),
        lapwing_reader_length(NULL),
        lapwing_reader_tell(NULL),
        lapwing_reader_seek(NULL, 0),
        lapwing_reader_warning_count(NULL),
        lapwing_reader_warning(NULL, 0, NULL),
        lapwing_writer_create_file(NULL, &STEREO, NULL, &writer),
        lapwing_writer_create_memory(NULL, NULL, &writer),
        lapwing_writer_create_callback(NULL, NULL, &STEREO, NULL, &writer),
        lapwing_preview_float(NULL, NULL, 0),
        lapwing_write(NULL, NULL, 0),
        lapwing_write_float(NULL, NULL, 0),
        lapwing_writer_finish(NULL),
        lapwing_writer_data(NULL, NULL, NULL),
    };
    for (size_t n = 0; n < sizeof results / sizeof *results; n++)
        REFUSED(results[n]);
    EXPECT(lapwing_reader_tags(NULL) == NULL && lapwing_tags_find(NULL, NULL) == NULL);
    SAYS("is null");
    lapwing_encoder_destroy(NULL);
    lapwing_decoder_destroy(NULL);
    lapwing_tags_destroy(NULL);
    lapwing_reader_destroy(NULL);
    lapwing_writer_destroy(NULL);
}

static void every_error_code_has_words_of_its_own(void) {
    for (int code = LAPWING_ERROR_INTERNAL; code <= LAPWING_OK; code++)
        for (int other = LAPWING_ERROR_INTERNAL - 1; other < code; other++)
            EXPECT(strcmp(lapwing_strerror(code), lapwing_strerror(other)) != 0);
    EXPECT(strncmp(lapwing_version(), "1.", 2) == 0);
}

int main(void) {
    void (*const tests[])(void) = {
        /* The first makes the stream that others read. */
        a_stream_in_memory_keeps_its_audio_and_its_tags,
        seeking_is_exact_and_only_forward_in_a_pipe,
        reading_resumes_after_its_callback_fails,
        damage_is_a_warning_and_a_lost_header_an_error,
        a_failed_write_is_never_taken_for_a_whole_stream,
        bad_settings_are_refused_and_cost_no_file,
        packets_of_every_back_end_come_back_and_a_loss_is_concealed,
        packets_follow_their_rate_and_refuse_short_buffers,
        null_is_an_error_everywhere,
        every_error_code_has_words_of_its_own,
    };
    for (int n = 0; n < COUNT; n++)
        tones[n] = (float)(0.3 * sin((n / 2) * (n % 2 ? 0.19 : 0.12)));
    size_t count = sizeof tests / sizeof *tests;
    for (size_t n = 0; n < count; n++)
        tests[n]();
    printf("%zu passed, 0 failed\n", count);
    return EXIT_SUCCESS;
}
