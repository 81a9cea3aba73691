/* The recogniser's interface with nothing behind it, for a board that only records. */
#ifndef HAR_H
#define HAR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HAR_API_VERSION 1
#define HAR_MODEL_HASH 0UL
#define HAR_CLASSES 0
#define HAR_LABEL_CAPACITY 1
#define HAR_AXES 3
#define HAR_HAS_GYRO 0
#define HAR_HAS_MAG 0
#define HAR_RATE_MILLIHZ 50000UL
#define HAR_COUNTS_PER_G 2048
#define HAR_COUNTS_PER_DPS 16
#define HAR_ACC_RANGE_G 8
#define HAR_GYRO_RANGE_DPS 2000

typedef struct {
    uint8_t label;
    uint8_t raw_label;
    uint8_t confidence;
} har_result;

typedef void (*har_observer)(uint8_t tap, const void *values, size_t bytes);

typedef struct {
    har_observer observer;
} har_state;

void har_init(har_state *state);
bool har_push(har_state *state, const int16_t sample[HAR_AXES], har_result *result);
void har_observe(har_state *state, har_observer observer);
size_t har_label_name(uint8_t label, char *text, size_t capacity);

#endif
