/* A signal's steps: their size, their symbols, and the words that symbols make.
 *
 * A step is after[i] - before[i * stride]. With a stride of 1 that is the change over a lag; with a stride of 0,
 * and `before` at the mean, it is the deviation. A step takes 17 bits and its size 16. */
#ifndef HAR_STEPS_H
#define HAR_STEPS_H

#include "har_narrow.h"

#define HAR_WORD_BINS 16

/* The summed sizes of `count` steps, 1 to 128 of them: 23 bits. */
HAR_OUTLINE har_u24 har_swing(const int16_t *after, const int16_t *before, uint_fast8_t stride, uint_fast8_t count)
{
    har_u24 sum = 0;
    do {
        int_fast16_t to = *after++;
        int_fast16_t from = *before;
        before += stride;
        sum += (har_u24)(to > from ? (uint_fast16_t)to - (uint_fast16_t)from : (uint_fast16_t)from - (uint_fast16_t)to);
    } while (--count);
    return sum;
}

/* Writes `bytes` of symbols, four to a byte with the earliest lowest. A symbol is 0 for a fall of more than `large`,
 * 1 for a lesser fall or none, 2 for a rise of up to `large`, and 3 for a greater rise. */
HAR_OUTLINE void har_step_symbols(const int16_t *after, const int16_t *before, uint_fast8_t stride, uint_fast16_t large,
                                  uint8_t *symbols, uint_fast8_t bytes)
{
    do {
        uint_fast8_t packed = 0;
        uint_fast8_t left = 4;
        do {
            int_fast16_t to = *after++;
            int_fast16_t from = *before;
            before += stride;
            packed = (uint_fast8_t)(packed >> 2);
            if (to > from) {
                packed |= (uint_fast16_t)to - (uint_fast16_t)from > large ? 0xC0u : 0x80u;
            } else if ((uint_fast16_t)from - (uint_fast16_t)to <= large) {
                packed |= 0x40u;
            }
        } while (--left);
        *symbols++ = (uint8_t)packed;
    } while (--bytes);
}

/* Counts 4 * `bytes` words, at most 128, each a symbol of `first` times 4 plus a symbol of `second`.
 * To delay `second` by less than a whole byte, `factor` (1, 4, 16 or 64) moves its symbols up, and those
 * that drop out of the byte before it come in below. */
HAR_OUTLINE void har_count_words(const uint8_t *first, const uint8_t *second, uint8_t factor, uint_fast8_t bytes,
                                 uint8_t *counts)
{
    uint_fast8_t carried = factor == 1 ? 0 : (uint_fast8_t)((uint_fast16_t)second[-1] * factor >> 8);
    do {
        uint_fast16_t moved = (uint_fast16_t)*second++ * factor;
        uint_fast8_t low = (uint8_t)(moved | carried);
        uint_fast8_t high = *first++;
        uint_fast8_t even = (uint_fast8_t)((high & 0x33u) << 2 | (low & 0x33u));
        uint_fast8_t odd = (uint_fast8_t)((high & 0xCCu) | (low & 0xCCu) >> 2);
        carried = (uint_fast8_t)(moved >> 8);
        counts[even & 15u]++;
        counts[even >> 4]++;
        counts[odd & 15u]++;
        counts[odd >> 4]++;
    } while (--bytes);
}

#endif
