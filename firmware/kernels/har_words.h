/* Follows a plan that builds small histograms of a window, one at a time, and projects them onto a few directions. */
#ifndef HAR_WORDS_H
#define HAR_WORDS_H

#include "har_signals.h"
#include "har_steps.h"
#include "har_weigh.h"

/* A plan is a row of orders, each followed by its operands. trainer/stages/words/plan.py writes it. */
enum {
    HAR_PLAN_END,
    HAR_PLAN_SOFT,    /* project the soft histogram of the value */
    HAR_PLAN_SWING,   /* lag: the value is the size of the signal's steps */
    HAR_PLAN_SYMBOLS, /* place: keep the symbols of those steps */
    HAR_PLAN_WORDS,   /* two places, factor, bytes: project the root histogram of their words */
    HAR_PLAN_AXIS,    /* axis: take it as the signal; the value is its mean */
    HAR_PLAN_VERTICAL /* a sensor's first axis: the same for its component along gravity */
};

#define HAR_SOFT_BINS 6
#define HAR_SOFT_BITS 5

/* Shares 32 between the bins of the two knots around a value, and returns the lower bin. The knots rise strictly. */
HAR_OUTLINE uint_fast8_t har_soft_bins(uint_fast16_t value, const uint16_t *knots, uint8_t *shares)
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

/* Replaces counts by their roots, and returns the roots' sum. */
HAR_INLINE uint_fast16_t har_root_bins(uint8_t *bins, const uint8_t *roots)
{
    uint_fast16_t total = 0;
    uint_fast8_t left = HAR_WORD_BINS;
    do {
        uint8_t root = har_rom_u8(roots + *bins);
        *bins++ = root;
        total += root;
    } while (--left);
    return total;
}

/* The weighted sum of every bin in each of 4 * `groups` directions, >> 8, plus `offsets`. The bins add up to at most
 * 2^15 and a weight's size is at most 127, so the shifted sum takes 15 bits, as does an offset.
 * `roots` is NULL where the plan counts no words, and `vertical` where it needs none, which drops their code.
 * A swing is the steps' summed size >> (`shift` - 2), saturated; times `large_q8` it is the least large step.
 * The observer sees each root histogram, and each soft one as its two shares and its lower bin. */
HAR_INLINE void har_words(const int16_t *window, const int16_t *means, uint_fast8_t points, uint_fast8_t shift,
                          uint8_t large_q8, const uint8_t *plan, const uint16_t *knots, const uint8_t *roots,
                          const uint32_t *weights, const int16_t *offsets, uint_fast8_t groups, int16_t *vertical,
                          uint8_t *symbols, uint32_t *sums, har_tap_function observer, uint8_t tap, int16_t *projection)
{
    const int16_t *signal = window;
    int16_t mean = 0;
    uint_fast16_t value = 0;
    uint_fast16_t total = 0;
    uint_fast8_t lag = 0;
    uint8_t bins[HAR_WORD_BINS];
    int8_t gravity[3];
    har_clear(sums, 4 * groups * sizeof *sums);
    if (vertical) {
        har_gravity(means, gravity);
    }
    for (uint_fast8_t order; (order = har_rom_next_u8(&plan)) != HAR_PLAN_END;) {
        uint_fast8_t operand;
        if (order == HAR_PLAN_SOFT) {
            bins[2] = (uint8_t)har_soft_bins(value, knots, bins);
            har_tap(observer, tap, bins, 3);
            har_weigh(bins, 2, weights + bins[2], HAR_SOFT_BINS, groups, sums);
            total += 1 << HAR_SOFT_BITS;
            knots += HAR_SOFT_BINS;
            weights += HAR_SOFT_BINS * groups;
            continue;
        }
        operand = har_rom_next_u8(&plan);
        if (order == HAR_PLAN_SWING) {
            har_u24 swing;
            lag = operand;
            swing = har_swing(signal + lag, lag ? signal : &mean, lag != 0, (uint_fast8_t)(points - lag)) >> (shift - 2);
            value = swing > UINT16_MAX ? UINT16_MAX : (uint_fast16_t)swing;
        } else if (roots && order == HAR_PLAN_SYMBOLS) {
            uint_fast16_t large = (uint_fast16_t)((har_u24)value * large_q8 >> 8);
            uint_fast8_t bytes = (uint_fast8_t)((uint_fast8_t)(points - lag) >> 2);
            har_step_symbols(signal + lag, lag ? signal : &mean, lag != 0, large, symbols + operand, bytes);
        } else if (roots && order == HAR_PLAN_WORDS) {
            const uint8_t *second = symbols + har_rom_next_u8(&plan);
            uint8_t factor = har_rom_next_u8(&plan);
            har_clear(bins, sizeof bins);
            har_count_words(symbols + operand, second, factor, har_rom_next_u8(&plan), bins);
            total += har_root_bins(bins, roots);
            har_tap(observer, tap, bins, sizeof bins);
            har_weigh(bins, HAR_WORD_BINS, weights, HAR_WORD_BINS, groups, sums);
            weights += HAR_WORD_BINS * groups;
        } else {
            signal = window + (uint_fast16_t)operand * points;
            mean = means[operand];
            if (vertical && order == HAR_PLAN_VERTICAL) {
                har_vertical(means + operand, 1, gravity, &mean);
                har_vertical(signal, points, gravity, vertical);
                signal = vertical;
            }
            value = (uint16_t)((uint16_t)mean ^ 0x8000u);
        }
    }
    for (uint_fast8_t left = (uint_fast8_t)(4 * groups); left; left--) {
        int32_t sum = (int32_t)*sums++ - ((int32_t)total << 7); /* every weight was raised by 128 */
        *projection++ = (int16_t)((sum >> 8) + har_rom_next_i16(&offsets));
    }
}

#endif
