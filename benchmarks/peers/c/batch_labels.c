/* An exported forest over many windows, to hold it to its Python model. */
#include "har.c"

const int har_batch_width = 1;

void har_batch(const int16_t *samples, size_t windows, int16_t *labels)
{
    har_state state;
    har_result result;
    for (; windows; windows--, labels++) {
        har_init(&state);
        for (int at = 0; at < HAR_WINDOW_SAMPLES; at++, samples += HAR_AXES) {
            if (har_push(&state, samples, &result)) {
                *labels = result.label;
            }
        }
    }
}
