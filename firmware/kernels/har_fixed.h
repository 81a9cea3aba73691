/* Fixed-point arithmetic that kernels share. Its reference is trainer/fixed.py. */
#ifndef HAR_FIXED_H
#define HAR_FIXED_H

#include "har_kernel.h"

static inline int16_t har_saturate(int32_t value)
{
    return (int16_t)(value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value);
}

/* value * factor / 2^16, rounded down, in two 16-bit multiplications. Cannot overflow. */
static inline uint32_t har_scale(uint32_t value, uint16_t factor)
{
    return (uint32_t)(uint16_t)(value >> 16) * factor + (((uint32_t)(uint16_t)value * factor) >> 16);
}

/* The same with signs. */
static inline int32_t har_scale_signed(int32_t value, int16_t factor)
{
    return (int32_t)(int16_t)(value >> 16) * factor + (((int32_t)(uint16_t)value * factor) >> 16);
}

/* The square root, rounded down, a bit at a time. */
static inline uint16_t har_sqrt(uint32_t value)
{
    uint32_t root = 0;
    uint32_t bit = value >> 16 ? UINT32_C(1) << 30 : UINT32_C(1) << 14;
    for (; bit; bit >>= 2) {
        uint32_t trial = root | bit;
        root >>= 1;
        if (value >= trial) {
            value -= trial;
            root |= bit;
        }
    }
    return (uint16_t)root;
}

/* The square root of a wide number, rounded down to 16 significant bits. */
static inline uint32_t har_sqrt_wide(uint64_t value)
{
    uint8_t shift = 0;
    for (; value > UINT32_MAX; value >>= 2) {
        shift++;
    }
    return (uint32_t)har_sqrt((uint32_t)value) << shift;
}

#endif
