/* The phone's own sensors, through the NDK. Open, wait and close on one thread, whose looper serves nothing else.
 *
 *     while (har_ndk_wait(&ndk, 100)) {
 *         while (har_ndk_put_next(&ndk, &phone)) {
 *             while (har_phone_recognise(&phone, &state, &result)) { show(&result); }
 *         }
 *     }
 *
 * Off Android these compile, and har_ndk_open fails. */
#ifndef HAR_NDK_H
#define HAR_NDK_H

#include "har_phone.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    struct ASensorManager *manager;
    struct ASensorEventQueue *queue;
    const struct ASensor *enabled[HAR_PHONE_SENSORS];
} har_ndk;

/* Starts the model's sensors, and returns NULL. Or it starts none, and returns a sentence that says why. */
const char *har_ndk_open(har_ndk *ndk);

/* Sleeps until there are events, or for so long. Returns false if the looper has failed. */
bool har_ndk_wait(har_ndk *ndk, int timeout_ms);

/* Passes one event on, if there is one. */
bool har_ndk_put_next(har_ndk *ndk, har_phone *phone);

void har_ndk_close(har_ndk *ndk);

#ifdef __cplusplus
}
#endif
#endif
