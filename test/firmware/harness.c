/* The library between stdin and stdout. Each callback's arguments go to stderr. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "beamlock.h"

static void write_byte(void *context, char byte) { putchar(byte); }

static beamlock_status set_beam(void *context, uint8_t chain, uint16_t beam) {
  fprintf(stderr, "beam %d %d\n", chain, beam);
  return beam == 13 ? BEAMLOCK_FAILED : BEAMLOCK_OK;
}

static beamlock_status set_angle(void *context, uint8_t chain, int32_t millidegrees) {
  fprintf(stderr, "angle %d %" PRId32 "\n", chain, millidegrees);
  return BEAMLOCK_OK;
}

static beamlock_status set_direction(void *context, uint8_t chain, int32_t millidegrees, int32_t elevation) {
  fprintf(stderr, "angle %d %" PRId32 " %" PRId32 "\n", chain, millidegrees, elevation);
  return BEAMLOCK_OK;
}

static beamlock_status park(void *context) { return BEAMLOCK_OK; }

static beamlock_status read_energy(void *context, const char *ue, uint16_t beam, int16_t *centi_dbm) {
  fprintf(stderr, "energy %s %d\n", ue, beam);
  *centi_dbm = beam == 1 ? -9512 : beam == 2 ? -7725 : -5;
  return BEAMLOCK_OK;
}

static beamlock_status range(void *context, const char *ue, uint8_t chain, uint64_t ticks[4]) {
  ticks[0] = UINT64_MAX, ticks[1] = 0, ticks[2] = 9007199254740993u, ticks[3] = 42;
  return chain == 1 ? BEAMLOCK_OK : BEAMLOCK_NO_ANSWER;
}

/* With any argument it is a line array. A second one is the queue to announce. */
int main(int argc, char **argv) {
  static int16_t energies[256];
  const beamlock_device device = {"bs1", NULL,        write_byte, 256, 2,       set_beam, set_angle,
                                  park,  read_energy, energies,   256, "1e-12", 64,       range};
  beamlock link;
  const beamlock_planar planar = {16, set_direction};
  memset(&link, 0xFF, sizeof link); /* A link on the stack starts as anything. */
  if (argc > 1) beamlock_start(&link, &device);
  else beamlock_start_planar(&link, &device, &planar);
  if (argc > 2) beamlock_announce_queue(&link, (uint8_t)atoi(argv[2]));
  for (int byte; (byte = getchar()) != EOF;) beamlock_receive(&link, (char)byte);
  return 0;
}
