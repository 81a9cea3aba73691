/* What the two Cortex-M machines share. */
#ifndef HAR_CORTEX_M_H
#define HAR_CORTEX_M_H

#include "har_machine.h"

#define NVIC_ENABLE HAR_REGISTER(0xe000e100)
#define NVIC_UNPEND HAR_REGISTER(0xe000e280)

__attribute__((section(".vectors"), used)) static const struct {
    uint8_t *stack;
    void (*reset)(void);
} vectors = {har_stack_end, har_machine_main};

static inline void wake_on(uint32_t interrupts) {
    __asm__ volatile("cpsid i" ::: "memory");
    NVIC_ENABLE = interrupts;
}

#endif
