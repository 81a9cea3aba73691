/* The two kinds of histogram: a soft one of a single value, and the roots of counted words. */
#ifndef HAR_BINS_H
#define HAR_BINS_H

#include "har_narrow.h"
#include "har_rom.h"

#define HAR_WORD_BINS 16
#define HAR_SOFT_BINS 6
#define HAR_SOFT_BITS 5

/* Shares 32 between the bins of the two knots around a value, and returns the lower bin. The knots rise strictly. */
HAR_INLINE uint_fast8_t har_soft_bins(uint_fast16_t value, const uint16_t *knots, uint8_t *shares)
{
    uint_fast16_t below = har_rom_next_u16(&knots);
    uint_fast8_t bin = 0;
    uint_fast8_t share = 0;
    while (value > below) {
        uint_fast16_t above = har_rom_next_u16(&knots);
        if (value < above) {
            share = har_fraction(value - below, above - below, HAR_SOFT_BITS);
            break;
        }
        if (bin == HAR_SOFT_BINS - 2) {
            share = 1 << HAR_SOFT_BITS;
            break;
        }
        below = above;
        bin++;
    }
    shares[0] = (uint8_t)((1u << HAR_SOFT_BITS) - share);
    shares[1] = (uint8_t)share;
    return bin;
}

/* Counts 4 * `bytes` words, at most 128, each a symbol of `first` times 4 plus a symbol of `second`.
 * To delay `second` by less than a whole byte, `factor` (1, 4, 16 or 64) moves its symbols up, and those
 * that drop out of the byte before it come in below. */
HAR_OUTLINE void har_count_words(const uint8_t *first, const uint8_t *second, uint8_t factor, uint_fast8_t bytes,
                                 uint8_t *counts)
{
    uint_fast8_t carried = (uint_fast8_t)(factor == 1 ? 0 : (uint_fast16_t)second[-1] * factor >> 8);
    do {
        uint_fast16_t moved = (uint_fast16_t)*second++ * factor;
        uint_fast8_t low = (uint8_t)(moved | carried);
        uint_fast8_t high = *first++;
        /* Trading the lower symbols of `high` for the upper ones of `low` leaves a word in each nibble. */
        uint_fast8_t traded = (uint_fast8_t)((high ^ low >> 2) & 0x33u);
        carried = (uint_fast8_t)(moved >> 8);
        high ^= traded;
        low ^= (uint_fast8_t)(traded << 2);
        counts[high & 15u]++;
        counts[high >> 4]++;
        counts[low & 15u]++;
        counts[low >> 4]++;
    } while (--bytes);
}

/* Replaces counts by their roots, and returns the roots' sum. */
HAR_OUTLINE uint_fast16_t har_root_bins(uint8_t *bins, const uint8_t *roots)
{
    uint_fast16_t total = 0;
    HAR_UNROLL
    for (uint_fast8_t bin = 0; bin < HAR_WORD_BINS; bin++) {
        const uint8_t root = har_rom_u8(roots + bins[bin]);
        bins[bin] = root;
        total += root;
    }
    return total;
}

#endif
