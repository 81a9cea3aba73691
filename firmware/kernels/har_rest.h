/* Notices that the wearer keeps still, so that the last result can stand in for the work of a window.
 *
 * `anchor` is where the acceleration was when it last moved. `calm` is 0 if it has moved since the last window, and
 * otherwise counts the windows since the anchor was dropped, up to `patience` + 1. */
#ifndef HAR_REST_H
#define HAR_REST_H

#include "har_kernel.h"

/* Once a sample. A gap takes 16 bits unsigned. */
HAR_INLINE void har_rest_watch(const int16_t *sample, uint16_t limit, const int16_t *anchor, uint8_t *calm)
{
    if (*calm == 0) {
        return;
    }
    for (uint_fast8_t left = 3; left; left--) {
        const int16_t now = *sample++;
        const int16_t then = *anchor++;
        if ((uint16_t)(now > then ? (uint16_t)now - (uint16_t)then : (uint16_t)then - (uint16_t)now) > limit) {
            *calm = 0;
        }
    }
}

/* Once a window. Returns whether it has to be classified. */
HAR_INLINE bool har_rest_awake(const int16_t *window, uint16_t points, uint8_t patience, int16_t *anchor,
                               uint8_t *calm)
{
    if (*calm > patience) {
        return false;
    }
    if ((*calm)++ == 0) {
        for (uint_fast8_t left = 3; left; left--) {
            window += points;
            *anchor++ = window[-1];
        }
    }
    return true;
}

HAR_INLINE void har_rest_keep(const uint8_t *decision, uint8_t *kept)
{
    kept[0] = decision[0];
    kept[1] = decision[1];
    kept[2] = decision[2];
}

#endif
