/* A forest behind the recogniser's interface, so that the same firmware measures both. */
#ifndef HAR_H
#define HAR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "har_peer.h" /* generated: HAR_AXES, HAR_WINDOW_SHIFT, HAR_SPECTRAL and what the firmware asks for */

#define HAR_WINDOW_SAMPLES (1 << HAR_WINDOW_SHIFT)
#define HAR_HOP_SAMPLES (HAR_WINDOW_SAMPLES / 2)
#define HAR_CHANNELS (HAR_AXES + 1) /* the last is the length of the acceleration */

/* Beside the Fourier transform's buffer, an Uno has no room to keep the lengths. They are then computed twice. */
#define HAR_KEPT_CHANNELS (HAR_SPECTRAL ? HAR_AXES : HAR_CHANNELS)

typedef struct {
    uint8_t label;
    uint8_t raw_label;
    uint8_t confidence;
} har_result;

typedef void (*har_observer)(uint8_t tap, const void *values, size_t bytes);

/* One channel over one hop. Each hop is summed once, and serves two windows. */
typedef struct {
    int32_t sum;
    uint32_t squares;
    uint32_t steps;
    int16_t low;
    int16_t high;
} har_hop;

typedef struct {
    uint8_t next; /* the window is a ring of two hops */
    bool full;
    uint32_t products[3];
    har_hop hops[HAR_CHANNELS];
    int16_t window[HAR_KEPT_CHANNELS][HAR_WINDOW_SAMPLES];
} har_state;

void har_init(har_state *state);
bool har_push(har_state *state, const int16_t sample[HAR_AXES], har_result *result);
void har_observe(har_state *state, har_observer observer);
size_t har_label_name(uint8_t label, char *text, size_t capacity);

#endif
