/* SFA words of a span that slides along each channel. */
#ifndef HAR_SFA_H
#define HAR_SFA_H

#include "har_rom.h"
#include "har_symbols.h"

/* A Fourier term's sum against a wave that is fixed to the series. A point leaves with the same product that it
 * entered with, so the sum cannot drift. 17-bit points, a Q14 wave and 512 of them: 40 bits. */
typedef struct {
    int64_t real, imaginary;
    uint16_t phase;
} har_sfa_term;

/* `waves` holds cos and -sin, in Q14, at each of the span's `span` phases. */
HAR_INLINE void har_sfa_slide(har_sfa_term *term, uint8_t number, uint16_t span, const int16_t *waves, int32_t step)
{
    term->real += step * har_rom_i16(waves + 2 * term->phase);
    term->imaginary += step * har_rom_i16(waves + 2 * term->phase + 1);
    term->phase = (uint16_t)(term->phase + number);
    if (term->phase >= span) {
        term->phase = (uint16_t)(term->phase - span);
    }
}

/* One part of the term, turned to the start of the span, in Q14. The products have 54 bits. */
static inline int64_t har_sfa_part(const har_sfa_term *term, const int16_t *waves, bool imaginary)
{
    int16_t c = har_rom_i16(waves + 2 * term->phase), s = har_rom_i16(waves + 2 * term->phase + 1);
    return (imaginary ? term->imaginary * c - term->real * s : term->real * c + term->imaginary * s) >> 14;
}

/* Writes points - span + 1 words a channel. Each letter of each channel has alphabet - 1 rising breakpoints: with
 * `normalise`, in Q14 of the span's spread; without, in eighths of a point's unit, and the first letter is the mean. */
static inline void har_sfa(const int16_t *window, uint8_t channels, uint16_t points, uint16_t span, uint8_t word,
                           uint8_t alphabet, bool normalise, const int16_t *waves, const int32_t *breakpoints,
                           uint16_t *words)
{
    uint8_t cuts = (uint8_t)(alphabet - 1), count = (uint8_t)((word + normalise) / 2);
    for (; channels; channels--, window += points, breakpoints += word * cuts) {
        har_sfa_term terms[HAR_MAX_WORD / 2];
        har_span moments = {0, 0};
        har_clear(terms, sizeof terms);
        for (uint16_t end = 0; end < points; end++) {
            /* The terms see points less the first, since an offset would leak through the rounded wave. */
            int32_t step = (int32_t)window[end] - window[end < span ? 0 : end - span];
            har_span_slide(&moments, span, end < span ? 0 : window[end - span], window[end]);
            for (uint8_t t = 0; t < count; t++) {
                har_sfa_slide(terms + t, (uint8_t)(t + 1), span, waves, step);
            }
            if (end + 1 >= span) {
                int32_t scale = normalise ? (int32_t)har_span_spread(&moments) : (int32_t)span << 11;
                uint16_t code = 0;
                for (uint8_t place = 0; place < word; place++) {
                    int part = place - !normalise;
                    int64_t value = part < 0 ? (int64_t)moments.sum * 16384 : har_sfa_part(terms + part / 2, waves, part & 1);
                    const int32_t *cut = breakpoints + place * cuts;
                    uint8_t letter = 0;
                    while (letter < cuts && value > (int64_t)har_rom_i32(cut + letter) * scale) {
                        letter++;
                    }
                    code = (uint16_t)(code * alphabet + letter);
                }
                *words++ = code;
            }
        }
    }
}

#endif
