/* What differs between the bare machines that QEMU runs. Each also has har_board_read and har_board_write. */
#ifndef HAR_MACHINE_H
#define HAR_MACHINE_H

#include "../../app/har_board.h"

#define HAR_REGISTER(address) (*(volatile uint32_t *)(uintptr_t)(address))

/* Starts the serial port and the clock. No interrupt is ever taken: they only end har_machine_wait. */
void har_machine_start(void);

/* Sleeps until a byte has come. */
void har_machine_wait(void);

/* A clock that QEMU's -icount ties to the instructions run, and the instructions in a span of it. */
uint32_t har_machine_clock(void);
uint32_t har_machine_instructions(uint32_t ticks);

/* Where each machine's reset ends up, once there is a stack. */
void har_machine_main(void);

extern uint8_t har_stack_end[];

#endif
