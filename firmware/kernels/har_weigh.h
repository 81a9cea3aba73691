/* Projects one histogram at a time onto a few directions, four at once. */
#ifndef HAR_WEIGH_H
#define HAR_WEIGH_H

#include "har_rom.h"

/* Adds the products of `count` bins and their weights to 4 * `groups` sums. A word of `weights` holds one bin's
 * weights for four directions, each raised by 128, the first lowest; the next group's are `stride` words on.
 * The bins add up to at most 256, so a histogram's share of a sum takes 16 bits. */
HAR_OUTLINE void har_weigh(const uint8_t *bins, uint_fast8_t count, const uint32_t *weights, uint_fast8_t stride,
                           uint_fast8_t groups, uint32_t *sums)
{
    do {
#if defined(__AVR__)
        const uint8_t *weight = (const uint8_t *)weights;
        const uint8_t *bin = bins;
        uint16_t share0 = 0;
        uint16_t share1 = 0;
        uint16_t share2 = 0;
        uint16_t share3 = 0;
        uint8_t left = count;
        do {
            uint16_t value = *bin++;
            share0 += value * har_rom_next_u8(&weight);
            share1 += value * har_rom_next_u8(&weight);
            share2 += value * har_rom_next_u8(&weight);
            share3 += value * har_rom_next_u8(&weight);
        } while (--left);
        *sums++ += share0;
        *sums++ += share1;
        *sums++ += share2;
        *sums++ += share3;
#else
        /* Two weights share each multiplication, and their products each accumulator. */
        const uint32_t *weight = weights;
        const uint8_t *bin = bins;
        uint32_t even = 0;
        uint32_t odd = 0;
        do {
            uint32_t four = *weight++;
            uint32_t value = *bin++;
            even += (four & 0x00FF00FFu) * value;
            odd += (four >> 8 & 0x00FF00FFu) * value;
        } while (bin != bins + count);
        *sums++ += even & 0xFFFFu;
        *sums++ += odd & 0xFFFFu;
        *sums++ += even >> 16;
        *sums++ += odd >> 16;
#endif
        weights += stride;
    } while (--groups);
}

#endif
