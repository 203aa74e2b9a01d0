/* The example has no initialised data, so its start-up code copies none. */
ENTRY(on_reset)
SECTIONS
{
  .text 0 : { KEEP(*(.vectors)) *(.text*) *(.rodata*) }
  .ARM.exidx : { *(.ARM.exidx*) }
  .bss 0x20000000 : { bss_start = .; *(.bss*) . = ALIGN(4); bss_end = .; }
  .data : { *(.data*) }
  ASSERT(SIZEOF(.data) == 0, "add a copy of .data to on_reset")
  stack_top = 0x20000000 + 8K;
}
