/* The signals that words are made of: a window's axes, and each sensor's component along gravity. */
#ifndef HAR_SIGNALS_H
#define HAR_SIGNALS_H

#include "har_fixed.h"
#include "har_narrow.h"

/* The mean of each channel, rounded down. 2^shift is the power of two next above `points`, which is even and at
 * most 128, so a sum takes 23 bits. `reciprocal` is 2^(15 + shift) / points: the mean is exact where `points` is a
 * power of two, and otherwise low by at most 3 counts. */
HAR_INLINE void har_means(const int16_t *window, uint_fast8_t channels, uint_fast8_t points, uint_fast8_t shift, uint16_t reciprocal,
                          int16_t *means)
{
    do {
        har_i24 sum = (har_i24)((int32_t)points << 15);
        const int16_t *end = window + points;
        uint32_t raised;
        do {
            sum += *window++;
            sum += *window++;
        } while (window != end);
        raised = reciprocal == 32768u ? (uint32_t)sum >> shift : har_scale((uint32_t)sum, reciprocal) >> (shift - 1);
        *means++ = (int16_t)((int32_t)raised - 32768);
    } while (--channels);
}

/* The direction of the mean acceleration, in Q0.7. Its length is under 1. */
HAR_INLINE void har_gravity(const int16_t *means, int8_t *gravity)
{
    uint32_t squares = 0;
    uint_fast16_t length;
    for (uint_fast8_t axis = 0; axis < 3; axis++) {
        squares += (uint32_t)((int32_t)means[axis] * means[axis]);
    }
    length = (uint_fast16_t)(har_sqrt(squares) + 1u);
    for (uint_fast8_t axis = 0; axis < 3; axis++) {
        int16_t mean = means[axis];
        int8_t size = (int8_t)har_fraction((uint16_t)(mean < 0 ? 0u - (uint16_t)mean : (uint16_t)mean), length, 7);
        gravity[axis] = (int8_t)(mean < 0 ? -size : size);
    }
}

/* Half of the component along `gravity` of three axes, each of `points` values, one after another.
 * A full-scale vector is 56,756 counts long, so the sum takes 24 bits and the half fits in 16. */
HAR_OUTLINE void har_vertical(const int16_t *axes, uint_fast8_t points, const int8_t *gravity, int16_t *vertical)
{
    const int8_t x = gravity[0];
    const int8_t y = gravity[1];
    const int8_t z = gravity[2];
    const int16_t *end = axes + points;
    do {
        har_i24 sum = har_multiply_add(0, axes[0], x);
        sum = har_multiply_add(sum, axes[points], y);
        sum = har_multiply_add(sum, axes[2 * points], z);
        *vertical++ = (int16_t)(sum >> 8);
    } while (++axes != end);
}

#endif
