/* A sound card for tests, as an ALSA plug-in: 48 kHz stereo floats, in periods of PERIOD frames and no others.
 *
 * Both directions run by the system's monotonic clock. The microphone hears a click whenever that clock passes a
 * multiple of CLICK_FRAMES. The speaker appends its samples to the file "played", and for each click writes to
 * "delays" how many frames after such a multiple it sounds. When the program is late the speaker waits for it, so
 * that "played" is complete on the busiest machine. */

#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>
#include <stdint.h>
#include <sys/timerfd.h>

enum { RATE = 48000, CHANNELS = 2, FRAME_BYTES = CHANNELS * sizeof(float), CLICK_FRAMES = RATE / 2 };

struct card {
    snd_pcm_ioplug_t plug;
    int64_t origin; /* The clock at the stream's first frame; 0 before the start. */
    int64_t moved;  /* The frames that the program has read or written. */
    int64_t last_click;
    FILE *played, *delays;
};

static int64_t clock_frames(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (int64_t)time.tv_sec * RATE + (int64_t)time.tv_nsec * RATE / 1000000000;
}

static int on_prepare(snd_pcm_ioplug_t *plug) {
    struct card *card = plug->private_data;
    card->origin = card->moved = 0;
    return 0;
}

static int on_start(snd_pcm_ioplug_t *plug) {
    struct card *card = plug->private_data;
    card->origin = clock_frames();
    return 0;
}

static snd_pcm_sframes_t on_pointer(snd_pcm_ioplug_t *plug) {
    struct card *card = plug->private_data;
    int64_t passed = card->origin ? clock_frames() - card->origin : 0;
    if (plug->stream == SND_PCM_STREAM_CAPTURE) {
        return passed - card->moved < (int64_t)plug->buffer_size ? passed : -EPIPE;
    }
    if (passed > card->moved) {
        card->origin += passed - card->moved;
        passed = card->moved;
    }
    return passed;
}

static snd_pcm_sframes_t on_transfer(snd_pcm_ioplug_t *plug, const snd_pcm_channel_area_t *areas,
                                     snd_pcm_uframes_t offset, snd_pcm_uframes_t count) {
    struct card *card = plug->private_data;
    float *frame = (float *)areas->addr + offset * CHANNELS;
    if (card->played) fwrite(frame, FRAME_BYTES, count, card->played);
    for (snd_pcm_uframes_t index = 0; index < count; index++, frame += CHANNELS) {
        int64_t time = card->origin + card->moved++;
        if (plug->stream == SND_PCM_STREAM_CAPTURE) {
            frame[0] = frame[1] = time % CLICK_FRAMES == 0 ? 0.9F : 0.0F;
        } else if (card->delays && frame[0] > 0.3F && time - card->last_click > CLICK_FRAMES / 4) {
            fprintf(card->delays, "%d\n", (int)(time % CLICK_FRAMES));
            card->last_click = time;
        }
    }
    return (snd_pcm_sframes_t)count;
}

static int on_poll(snd_pcm_ioplug_t *plug, struct pollfd *polled, unsigned count, unsigned short *events) {
    uint64_t ticks;
    int ready = count == 1 && read(polled->fd, &ticks, sizeof ticks) > 0;
    *events = ready ? (plug->stream == SND_PCM_STREAM_CAPTURE ? POLLIN : POLLOUT) : 0;
    return 0;
}

static int on_close(snd_pcm_ioplug_t *plug) {
    struct card *card = plug->private_data;
    if (card->played) fclose(card->played);
    if (card->delays) fclose(card->delays);
    close(plug->poll_fd);
    free(card);
    return 0;
}

static const snd_pcm_ioplug_callback_t CALLBACKS = {
    .prepare = on_prepare,
    .start = on_start,
    .stop = on_prepare,
    .pointer = on_pointer,
    .transfer = on_transfer,
    .poll_revents = on_poll,
    .close = on_close,
};

static const unsigned LIMITS[][3] = {
    {SND_PCM_IOPLUG_HW_CHANNELS, CHANNELS, CHANNELS},
    {SND_PCM_IOPLUG_HW_RATE, RATE, RATE},
    {SND_PCM_IOPLUG_HW_PERIOD_BYTES, PERIOD * FRAME_BYTES, PERIOD * FRAME_BYTES},
    {SND_PCM_IOPLUG_HW_PERIODS, 2, 8},
};

SND_PCM_PLUGIN_DEFINE_FUNC(card) {
    (void)root;
    (void)conf;
    struct card *card = calloc(1, sizeof *card);
    if (!card) return -ENOMEM;
    if (stream == SND_PCM_STREAM_PLAYBACK) {
        card->played = fopen("played", "a");
        card->delays = fopen("delays", "a");
    }
    snd_pcm_ioplug_t *plug = &card->plug;
    plug->version = SND_PCM_IOPLUG_VERSION;
    plug->name = "Test card";
    plug->flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA;
    plug->callback = &CALLBACKS;
    plug->private_data = card;
    plug->poll_events = POLLIN;
    plug->poll_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK);
    const struct timespec tick = {.tv_nsec = 1000000};
    timerfd_settime(plug->poll_fd, 0, &(struct itimerspec){.it_interval = tick, .it_value = tick}, NULL);

    int error = snd_pcm_ioplug_create(plug, name, stream, mode);
    if (error) {
        on_close(plug);
        return error;
    }
    const unsigned access[] = {SND_PCM_ACCESS_RW_INTERLEAVED, SND_PCM_ACCESS_MMAP_INTERLEAVED};
    const unsigned format = SND_PCM_FORMAT_FLOAT;
    snd_pcm_ioplug_set_param_list(plug, SND_PCM_IOPLUG_HW_ACCESS, 2, access);
    snd_pcm_ioplug_set_param_list(plug, SND_PCM_IOPLUG_HW_FORMAT, 1, &format);
    for (size_t row = 0; row < sizeof LIMITS / sizeof *LIMITS; row++) {
        snd_pcm_ioplug_set_param_minmax(plug, (int)LIMITS[row][0], LIMITS[row][1], LIMITS[row][2]);
    }
    *pcmp = plug->pcm;
    return 0;
}

SND_PCM_PLUGIN_SYMBOL(card)
