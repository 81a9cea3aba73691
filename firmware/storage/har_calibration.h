/* The sensor's offsets, kept across resets and new firmware. They hold for one mounting (HAR_IMU_X, Y and Z). */
#ifndef HAR_CALIBRATION_H
#define HAR_CALIBRATION_H

#include "../imu/har_imu.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Call after har_imu_start. Sets imu->offsets, and returns true, if any are stored. */
bool har_calibration_load(har_imu *imu);

/* Stores imu->offsets, and returns whether they read back. Takes up to 100 ms. */
bool har_calibration_save(const har_imu *imu);

#ifdef __cplusplus
}
#endif
#endif
