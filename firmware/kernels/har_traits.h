/* Fourteen plain facts about a window's acceleration: its posture, intensity and shape. */
#ifndef HAR_TRAITS_H
#define HAR_TRAITS_H

#include "har_fixed.h"
#include "har_moments.h"
#include "har_narrow.h"

#define HAR_TRAITS_MOST_VERTICAL 4095

/* log2 in Q8. */
HAR_INLINE int16_t har_traits_log(uint32_t value)
{
    return (int16_t)(har_level_log(value) >> 2);
}

/* A size, at 1024 to the g, up to 8 g. */
HAR_INLINE int16_t har_traits_level(uint16_t size)
{
    return (int16_t)(size > 16383 ? 8191 : size >> 1);
}

/* The sizes of the steps over `lag` points, or with no lag of the gaps to `centre`, added up. At most 128 points of
 * 16 bits: 23 bits. */
HAR_OUTLINE uint32_t har_traits_swing(const int16_t *values, uint_fast8_t points, uint_fast8_t lag, int16_t centre)
{
    const int16_t *later = values + lag;
    har_u24 sum = 0;
    for (points = (uint_fast8_t)(points - lag); points; points--) {
        const int16_t to = *later++;
        const int16_t from = lag ? *values++ : centre;
        sum += (uint16_t)(to > from ? (uint16_t)to - (uint16_t)from : (uint16_t)from - (uint16_t)to);
    }
    return sum;
}

/* Half of the component along `down` (Q0.7) of a point whose axes are `stride` apart: 24 bits before the shift. */
HAR_OUTLINE int16_t har_traits_along(const int16_t *axis, uint_fast8_t stride, const int8_t *down)
{
    har_i24 sum = har_multiply_add(0, axis[0], down[0]);
    sum = har_multiply_add(sum, axis[stride], down[1]);
    return (int16_t)(har_multiply_add(sum, axis[2 * stride], down[2]) >> 8);
}

/* Traits 0 to 7: the size of each axis's mean and of their vector, the swing about it, and each axis's steps.
 * Also gives the means and their direction. */
HAR_OUTLINE void har_traits_of_axes(const int16_t *window, uint8_t points, int16_t *means, int8_t *down,
                                    int16_t *traits)
{
    const uint16_t noise = (uint16_t)(8 * points);
    uint32_t squares = 0;
    uint32_t swing = noise;
    for (uint_fast8_t axis = 0; axis < 3; axis++, window += points) {
        int32_t sum = (int32_t)points << 15; /* raised, so that it is never negative */
        for (uint_fast8_t at = 0; at < points; at++) {
            sum += window[at];
        }
        means[axis] = (int16_t)((int32_t)((uint32_t)sum / points) - 32768);
        const uint16_t size = har_size(means[axis]);
        squares += (uint32_t)size * size;
        swing += har_traits_swing(window, points, 0, means[axis]);
        traits[axis] = har_traits_level(size);
        traits[5 + axis] = har_traits_log(har_traits_swing(window, points, 1, 0) + noise);
    }
    const uint16_t length = har_sqrt(squares);
    traits[3] = har_traits_level(length);
    traits[4] = har_traits_log(swing);
    for (uint_fast8_t axis = 0; axis < 3; axis++) {
        const uint8_t size = (uint8_t)(((uint32_t)har_size(means[axis]) << 7) / ((uint32_t)length + 1));
        down[axis] = (int8_t)(means[axis] < 0 ? -size : size);
    }
}

/* All of them, for 8 to 128 points. Traits 8 to 13 are of the movement along gravity: its swing, its steps over two
 * lags, how sharp its peaks and its troughs are, and how often it rises. Its squares take 24 + 7 bits. */
HAR_OUTLINE void har_traits(const int16_t *window, uint8_t points, int16_t *vertical, int16_t *traits)
{
    const uint16_t noise = (uint16_t)(4 * points);
    const uint8_t lag = (uint8_t)((points + 15) >> 4);
    int16_t means[3];
    int8_t down[3];
    uint32_t above = (uint32_t)noise << 2;
    uint32_t below = above;
    uint8_t rises = 0;
    har_traits_of_axes(window, points, means, down, traits);
    const int16_t centre = har_traits_along(means, 1, down);
    for (uint_fast8_t at = 0; at < points; at++) {
        const int16_t along = har_traits_along(window + at, points, down);
        const bool up = along > centre;
        uint16_t size = (uint16_t)(up ? (uint16_t)along - (uint16_t)centre : (uint16_t)centre - (uint16_t)along);
        size = size > HAR_TRAITS_MOST_VERTICAL ? HAR_TRAITS_MOST_VERTICAL : size;
        *(up ? &above : &below) += (uint32_t)size * size;
        vertical[at] = (int16_t)(up ? (int16_t)size : -(int16_t)size);
        if (at > 0 && vertical[at] > vertical[at - 1]) {
            rises++;
        }
    }
    for (uint_fast8_t times = 0; times < 3; times++) {
        traits[8 + times] = har_traits_log(har_traits_swing(vertical, points, (uint_fast8_t)(times * lag), 0) + noise);
    }
    traits[11] = (int16_t)(har_traits_log(above) - 2 * traits[8]);
    traits[12] = (int16_t)(har_traits_log(below) - 2 * traits[8]);
    traits[13] = (int16_t)(32 * rises);
}

#endif
