/* The I2C bus as the sensor drivers see it. A board links one implementation of these three functions.
 * Each must return within a few milliseconds whatever the wires do. Addresses have 7 bits. */
#ifndef HAR_I2C_H
#define HAR_I2C_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HAR_I2C_OK 0
#define HAR_I2C_NO_ANSWER 1 /* the bus works, but nothing acknowledged */
#define HAR_I2C_STUCK 2     /* a line is held low, or a transfer timed out */

/* Sets the bus up, first clocking out any chip that holds SDA low. Called again after HAR_I2C_STUCK. */
void har_i2c_begin(void);

/* Writes the register's number, then reads 1 to 14 bytes after a repeated start. */
uint8_t har_i2c_read(uint8_t address, uint8_t reg, uint8_t *data, uint8_t bytes);

uint8_t har_i2c_write(uint8_t address, uint8_t reg, uint8_t value);

#ifdef __cplusplus
}
#endif
#endif
