/* The application on every board: it recognises what the sensor feels, prints it, and answers a host.
 *
 *     har_app_start();
 *     for (;;) {
 *         if (!har_app_step()) { sleep until a byte comes or a few milliseconds pass; }
 *     } */
#ifndef HAR_APP_H
#define HAR_APP_H

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Prints the greeting and starts the sensor. The serial port must be open. */
void har_app_start(void);

/* Answers at most one request and takes at most one sample. Returns false if there was nothing to do. */
bool har_app_step(void);

#ifdef __cplusplus
}
#endif
#endif
