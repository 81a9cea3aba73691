/* The board's feature code over many windows, so that a forest learns from exactly what it will be given. */
#include "har_features.h"

const int har_batch_width = HAR_FEATURES;

void har_batch(const int16_t *samples, size_t windows, int16_t *features)
{
    har_state state;
    for (; windows; windows--, features += HAR_FEATURES) {
        har_reset(&state);
        for (int at = 0; at < HAR_WINDOW_SAMPLES; at++, samples += HAR_AXES) {
            if (har_gather(&state, samples)) {
                har_features(&state, features);
            }
        }
    }
}
