/* A chip's counts to the model's unit, axes and rate. Private to har_imu.c. */
#ifndef HAR_IMU_CONVERT_H
#define HAR_IMU_CONVERT_H

#include "drivers/har_driver.h"

#define HAR_CLIPPED_COUNTS 32700 /* chips of 12 bits, and some gyroscopes, stop short of 32767 */
#define HAR_TRIM_ONE 4096u
#define HAR_TRIM_SPAN_MS 10000UL

static bool har_is_clipped(const int16_t raw[HAR_IMU_MAX_AXES]) {
    for (uint8_t axis = 0; axis < HAR_IMU_MAX_AXES; axis++) {
        if (raw[axis] >= HAR_CLIPPED_COUNTS || raw[axis] <= -HAR_CLIPPED_COUNTS) {
            return true;
        }
    }
    return false;
}

/* value * factor / 2^14 to the nearest, halves away from zero. Both are below 2^16, so 32 bits hold the product. */
static int32_t har_times_q14(int32_t value, uint16_t factor) {
    const uint16_t size = (uint16_t)(value < 0 ? -value : value);
    const int32_t product = (int32_t)(((uint32_t)size * factor + 0x2000u) >> 14);
    return value < 0 ? -product : product;
}

/* One of the model's axes: remapped, scaled, less its offset, and saturated. */
static int16_t har_model_axis(const har_imu *imu, const int16_t raw[HAR_IMU_MAX_AXES], uint8_t axis) {
    const bool gyro = axis >= 3;
    if (gyro && !har_has_gyro(imu)) {
        return 0;
    }
    const uint8_t first = gyro ? 3 : 0;
    const int8_t sources[3] = {HAR_IMU_X, HAR_IMU_Y, HAR_IMU_Z};
    const int8_t source = sources[axis - first];
    int32_t value = har_times_q14(raw[first + HAR_IMU_ABS(source) - 1], imu->gains[gyro]);
    if ((source < 0) != (gyro && HAR_IMU_HANDEDNESS < 0)) {
        value = -value;
    }
    value -= imu->offsets[axis];
    return (int16_t)(value > INT16_MAX ? INT16_MAX : value < INT16_MIN ? INT16_MIN : value);
}

/* Takes one sample of the chip's, and returns whether one of the model's fell since the last, on the line between them.
 * phase is the time from the chip's previous sample to the model's next, in units of 1 / (both rates' product):
 * the chip's period is rate_millihz and the model's is chip_rate_millihz, so no rounding error builds up. */
static bool har_resample(har_imu *imu, const int16_t raw[HAR_IMU_MAX_AXES], int16_t *sample) {
    const bool due = imu->phase <= imu->rate_millihz;
    uint16_t age = 0; /* Q0.14, in the chip's periods; 200,000 * 2^14 fits 32 bits */
    if (due) {
        age = (uint16_t)(((imu->rate_millihz - imu->phase) << 14) / imu->rate_millihz);
        imu->phase += imu->chip_rate_millihz;
    }
    imu->phase -= imu->rate_millihz;
    for (uint8_t axis = 0; axis < imu->config.axes; axis++) {
        const int16_t value = har_model_axis(imu, raw, axis);
        if (due) {
            sample[axis] = (int16_t)(value + har_times_q14((int32_t)imu->previous[axis] - value, age));
        }
        imu->previous[axis] = value;
    }
    return due;
}

#if HAR_IMU_TRIM_RATE
static void har_trim_begin(har_imu *imu, uint32_t now_ms) {
    imu->trim_since_ms = now_ms;
    imu->trim_samples = 0;
}

/* Counts the chip's samples over ten seconds, and adopts the rate found if it is 0.5% or more off the one in use.
 * The trim stays within a quarter of nominal, so a trimmed chip, at twice the model's rate, is still the faster. */
static void har_trim(har_imu *imu, uint32_t now_ms) {
    if (imu->chip == HAR_CHIP_MPU6050 || har_is_direct(imu)) {
        return;
    }
    const uint32_t span_ms = now_ms - imu->trim_since_ms;
    imu->trim_samples += imu->queued;
    if (imu->queued == HAR_QUEUE_MOST) {
        imu->trim_samples = 1UL << 24; /* some are still uncounted: spoil this span, and the start of the next */
        return;
    }
    if (span_ms < HAR_TRIM_SPAN_MS && imu->trim_samples < 1UL << 24) {
        return;
    }
    if (imu->trim_samples < 40000u) {
        const uint32_t found_millihz = imu->trim_samples * UINT32_C(100000) / span_ms * 10u;
        const uint32_t trim = found_millihz / 8u * imu->trim / (imu->chip_rate_millihz / 8u);
        const uint32_t change = trim > imu->trim ? trim - imu->trim : imu->trim - trim;
        if (change >= HAR_TRIM_ONE / 200u && trim >= HAR_TRIM_ONE * 3u / 4u && trim <= HAR_TRIM_ONE * 5u / 4u) {
            imu->trim = (uint16_t)trim;
            imu->chip_rate_millihz = found_millihz;
        }
    }
    har_trim_begin(imu, now_ms);
}
#endif

#endif
