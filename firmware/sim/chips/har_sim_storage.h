/* har_storage.h over an array, laid out as an Uno's EEPROM, with a supply that can be cut. */
#ifndef HAR_SIM_STORAGE_H
#define HAR_SIM_STORAGE_H

#include "../../storage/har_storage.h"

typedef struct {
    uint8_t bytes[HAR_STORAGE_BYTES];
    bool is_flash;      /* opening a slot erases it, and a write can only clear bits */
    uint32_t cut_after; /* if not 0, the supply fails during the write of this many more bytes, */
    uint8_t torn;       /* which leaves that byte holding this, */
    bool cut;           /* and nothing more is written until this is cleared */
} har_sim_memory;
extern har_sim_memory har_sim_storage;

#endif
