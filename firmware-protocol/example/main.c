/* A station with a 64-beam lens and a radio on one UART, for the Cortex-M3 board mps2-an385. */
#include "beamlock.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_INTERRUPTS REGISTER(0x4000400C)
#define UART_DIVIDER REGISTER(0x40004010)
#define SYSTICK_CONTROL REGISTER(0xE000E010)
#define SYSTICK_RELOAD REGISTER(0xE000E014)
#define NVIC_ENABLE REGISTER(0xE000E100)
#define CORE_HZ 25000000
#define TX_FULL 1u
#define RX_FULL 2u
#define RX_INTERRUPT 2u

#define QUEUE 4
#define RING_BYTES (BEAMLOCK_QUEUE_BYTES(QUEUE) + 1) /* One stays free, to tell full from empty. */

#define BEAMS 64
#define FLIGHT_PS 33356 /* 10 m */
#define REPLY_PS 50000000

static volatile uint32_t now_ms;
static uint16_t steered_beam; /* 0 is parked. */

/* ---- In place of real hardware: a target 10 m away that swings from beam 20 to 44 and back. ---- */

static int32_t milli_beams_from_target(uint16_t beam) {
  int32_t phase = (int32_t)(now_ms % 24000);
  int32_t offset = 20000 + 2 * (phase < 12000 ? phase : 24000 - phase) - 1000 * beam;
  return offset < 0 ? -offset : offset;
}

static beamlock_status read_energy(void *context, const char *ue, uint16_t beam, int16_t *centi_dbm) {
  /* A parabolic main lobe, 4 dB down half a beam off its axis, over a flat floor. */
  int32_t offset = milli_beams_from_target(beam);
  *centi_dbm = (int16_t)(offset > 1100 ? -9800 : -7500 - offset * offset / 625);
  return BEAMLOCK_OK;
}

static beamlock_status range(void *context, const char *ue, uint8_t chain, uint64_t ticks[4]) {
  if (milli_beams_from_target(steered_beam) > 1000) return BEAMLOCK_NO_ANSWER;
  ticks[0] = now_ms * 1000000000ull;
  ticks[1] = ticks[0] + FLIGHT_PS + 123456789; /* The user's clock has an offset. */
  ticks[2] = ticks[1] + REPLY_PS;
  ticks[3] = ticks[0] + 2 * FLIGHT_PS + REPLY_PS;
  return BEAMLOCK_OK;
}

static beamlock_status set_beam(void *context, uint8_t chain, uint16_t beam) {
  steered_beam = beam;
  return BEAMLOCK_OK;
}

static beamlock_status park(void *context) { return set_beam(context, 1, 0); }

/* ---- The board ---- */

static void write_uart(void *context, char byte) {
  while (UART_STATE & TX_FULL) continue;
  UART_DATA = (uint8_t)byte;
}

/* The UART holds one byte, so an interrupt keeps those that come during a callback or a reply. */
static volatile char ring[RING_BYTES];
static volatile uint16_t ring_in, ring_out;

static void on_uart(void) {
  UART_INTERRUPTS = RX_INTERRUPT; /* Cleared first, so that the next byte raises it again. */
  while (UART_STATE & RX_FULL) {
    uint16_t next = (ring_in + 1) % RING_BYTES;
    ring[ring_in] = (char)UART_DATA;
    if (next != ring_out) ring_in = next;
  }
}

static int16_t energies[BEAMS];
static const beamlock_device DEVICE = {
    .id = "demo",
    .write = write_uart,
    .beams = BEAMS,
    .chains = 1,
    .set_beam = set_beam,
    .park = park,
    .read_energy = read_energy,
    .energies = energies,
    .max_listen = BEAMS,
    .tick_s = "1e-12",
    .counter_bits = 48,
    .range = range,
};

static void on_systick(void) { now_ms++; }

extern uint32_t bss_start[], bss_end[], stack_top[];

void on_reset(void) {
  static beamlock link;
  for (volatile uint32_t *word = bss_start; word < bss_end; word++) *word = 0;
  UART_DIVIDER = CORE_HZ / 115200;
  UART_CONTROL = 11; /* Transmit, receive, and interrupt on receiving. */
  NVIC_ENABLE = 1;   /* That is interrupt 0. */
  SYSTICK_RELOAD = CORE_HZ / 1000 - 1;
  SYSTICK_CONTROL = 7; /* Count core cycles, and interrupt. */
  beamlock_start(&link, &DEVICE);
  beamlock_announce_queue(&link, QUEUE);
  for (;;) {
    if (ring_out == ring_in) continue;
    char byte = ring[ring_out];
    ring_out = (ring_out + 1) % RING_BYTES;
    beamlock_receive(&link, byte);
  }
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*handlers[16])(void);
} VECTORS = {stack_top, {[0] = on_reset, [14] = on_systick, [15] = on_uart}};

/* The compiler may call this, and there is no C library. */
void *memset(void *bytes, int value, size_t count) {
  while (count) ((volatile char *)bytes)[--count] = (char)value;
  return bytes;
}
