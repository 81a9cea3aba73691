/* Any of the bare machines. targets.py defines the four har_flash_ and har_ram_ symbols. */
ENTRY(har_entry)
SECTIONS {
    . = har_flash_origin;
    .text : { har_entry = .; KEEP(*(.vectors)) *(.text*) *(.rodata* .srodata*) *(.got*) . = ALIGN(16); }
    har_data_load = .;
    . = har_ram_origin;
    .data : AT(har_data_load) { har_data_start = .; *(.data* .sdata*) . = ALIGN(16); har_data_end = .; }
    .bss (NOLOAD) : AT(ADDR(.bss)) { *(.sbss* .bss* COMMON) . = ALIGN(16); har_bss_end = .; }
    har_stack_end = har_ram_origin + har_ram_bytes;
    /DISCARD/ : { *(.ARM.exidx* .eh_frame* .note*) }
}
