/* Encodes a tone to the file that is named, and reads its second half back. */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include <lapwing.h>

static int64_t check(int64_t result) {
    if (result < 0) {
        fprintf(stderr, "%s\n", lapwing_last_error());
        exit(EXIT_FAILURE);
    }
    return result;
}

int main(int argc, char **argv) {
    const char *path = argc > 1 ? argv[1] : "tone.lpw";
    static float pcm[48000];
    for (int n = 0; n < 48000; n++)
        pcm[n] = 0.5f * sinf(0.06f * (float)n);

    lapwing_settings settings = {.sample_rate = 48000, .channels = 1, .bitrate = 32000};
    lapwing_tags *tags;
    lapwing_writer *writer;
    check(lapwing_tags_create(&tags));
    check(lapwing_tags_add(tags, "TITLE", "A tone"));
    check(lapwing_writer_create_file(path, &settings, tags, &writer));
    check(lapwing_write_float(writer, pcm, 48000));
    check(lapwing_writer_finish(writer));
    lapwing_writer_destroy(writer);
    lapwing_tags_destroy(tags);

    lapwing_reader *reader;
    check(lapwing_reader_open_file(path, 0, &reader));
    check(lapwing_reader_seek(reader, check(lapwing_reader_length(reader)) / 2));
    long total = 0, length;
    while ((length = (long)check(lapwing_read_float(reader, pcm, 4096))) > 0)
        total += length;
    printf("%s: %ld samples\n", lapwing_tags_find(lapwing_reader_tags(reader), "title"), total);
    lapwing_reader_destroy(reader);
    return EXIT_SUCCESS;
}
