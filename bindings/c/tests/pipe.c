/* Codes standard input to standard output, for the checks against vectors and the command line.
 *
 *   pipe encode RATE CHANNELS    16-bit samples to a stream
 *   pipe decode                  a stream to float samples
 *   pipe fingerprint             a stream to its line in the conformance list */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lapwing.h>

static int64_t check(int64_t result) {
    if (result < 0) {
        fprintf(stderr, "%s: %s\n", lapwing_strerror((int)result), lapwing_last_error());
        exit(EXIT_FAILURE);
    }
    return result;
}

static ptrdiff_t read_file(void *file, uint8_t *bytes, size_t capacity) {
    size_t count = fread(bytes, 1, capacity, file);
    return ferror(file) ? LAPWING_ERROR_IO : (ptrdiff_t)count;
}

static int write_file(void *file, const uint8_t *bytes, size_t size) {
    return fwrite(bytes, 1, size, file) == size ? LAPWING_OK : LAPWING_ERROR_IO;
}

static int encode(uint32_t sample_rate, uint32_t channels) {
    lapwing_settings settings = {
        .sample_rate = sample_rate, .channels = channels, .flags = LAPWING_FIXED_POINT};
    lapwing_writer *writer;
    check(lapwing_writer_create_callback(write_file, stdout, &settings, NULL, &writer));
    int16_t pcm[4096];
    size_t length;
    while ((length = fread(pcm, sizeof *pcm * channels, 4096 / channels, stdin)) > 0)
        check(lapwing_write(writer, pcm, length * channels));
    check(lapwing_writer_finish(writer));
    lapwing_writer_destroy(writer);
    return EXIT_SUCCESS;
}

static int decode(int prints_fingerprint) {
    lapwing_reader *reader;
    lapwing_info info;
    check(lapwing_reader_open_callbacks(read_file, NULL, stdin, LAPWING_FIXED_POINT, &reader));
    check(lapwing_reader_info(reader, &info));
    float pcm[4096];
    uint64_t hash = 0xcbf29ce484222325, total = 0;
    size_t count;
    while ((count = (size_t)check(lapwing_read_float(reader, pcm, 4096)) * info.channels) > 0) {
        total += count;
        for (size_t n = 0; n < count; n++) {
            uint32_t bits;
            memcpy(&bits, &pcm[n], sizeof bits);
            for (int shift = 0; shift < 32; shift += 8)
                hash = (hash ^ (bits >> shift & 0xFF)) * 0x100000001b3;
        }
        if (!prints_fingerprint)
            fwrite(pcm, sizeof *pcm, count, stdout);
    }
    if (prints_fingerprint)
        printf("%" PRIu64 " %016" PRIx64 "\n", total, hash);
    int warnings = lapwing_reader_warning_count(reader);
    lapwing_reader_destroy(reader);
    return warnings == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv) {
    if (argc == 4 && strcmp(argv[1], "encode") == 0)
        return encode((uint32_t)atoi(argv[2]), (uint32_t)atoi(argv[3]));
    return argc == 2 ? decode(strcmp(argv[1], "fingerprint") == 0) : EXIT_FAILURE;
}
