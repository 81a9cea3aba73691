/* A phone's sensor events to a model's samples: its unit, and its even rate, found from the events' timestamps.
 *
 * Sensors may run at different and uneven rates, and arrive in batches of their own. Each is taken as straight lines
 * between its events. Where events come more than twice as fast as samples, a sample is the mean over nearly its
 * period, so that vibration does not alias. After one multiplication all is integer, so every phone agrees. */
#ifndef HAR_PHONE_H
#define HAR_PHONE_H

#include "har.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Android's numbers for the sensors, in m/s^2 with gravity, microtesla and rad/s. */
#define HAR_PHONE_ACC 1
#define HAR_PHONE_MAG 2
#define HAR_PHONE_GYRO 4

#define HAR_PHONE_SENSORS (HAR_AXES / 3)
#define HAR_PHONE_BACKLOG 256 /* samples by which one sensor may run ahead of another */

typedef struct {
    bool seen;
    int64_t event_ns;
    int32_t event[3];   /* counts, Q.8 */
    int64_t spacing_ns; /* between events, smoothed */
    int64_t due_ns;     /* the next sample's time, */
    int64_t due_rest;   /* and its fraction of a nanosecond, over HAR_RATE_MILLIHZ */
    int64_t reach_ns;   /* its mean is over this much either side */
    int64_t area[3];
    uint32_t made;
} har_phone_track;

/* The caller owns it, and may read the two counts. */
typedef struct {
    uint32_t gaps;    /* times that the stream broke off and the recogniser began afresh */
    uint32_t dropped; /* events that were out of order or not numbers */
    bool running;
    bool broken;
    uint32_t taken;
    har_phone_track tracks[HAR_PHONE_SENSORS];
    int16_t backlog[HAR_PHONE_BACKLOG][HAR_AXES];
} har_phone;

void har_phone_init(har_phone *phone);

/* Android's number for the model's first, second or third sensor. */
int har_phone_sensor_type(int sensor);

/* Takes one event; those of sensors that the model does not use are ignored. Then take every sample that is ready. */
void har_phone_put(har_phone *phone, int type, int64_t timestamp_ns, const float xyz[3]);

/* Gives the next sample, if every sensor has reached it. */
bool har_phone_take(har_phone *phone, int16_t sample[HAR_AXES]);

/* Takes samples and pushes them, until one gives a result or none is left. Starts the recogniser afresh after a gap. */
bool har_phone_recognise(har_phone *phone, har_state *state, har_result *result);

#ifdef __cplusplus
}
#endif
#endif
