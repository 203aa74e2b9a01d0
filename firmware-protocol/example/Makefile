OUT ?= example.elf

$(OUT): main.c ../c/beamlock.c ../c/beamlock.h link.ld
	arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb -std=c99 -Os -Wall -Werror -ffreestanding -nostdlib \
	  -I../c -T link.ld main.c ../c/beamlock.c -lgcc -o $@
