/* The device side of the beamlock line protocol: C99, no allocation, no floating point, no libc. */
#ifndef BEAMLOCK_H
#define BEAMLOCK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define BEAMLOCK_MAX_REQUEST 128
/* The received bytes that this many whole requests take, each with its line end. */
#define BEAMLOCK_QUEUE_BYTES(requests) ((requests) * (BEAMLOCK_MAX_REQUEST + 1))

typedef enum { BEAMLOCK_OK, BEAMLOCK_NO_ANSWER, BEAMLOCK_FAILED } beamlock_status;

/* Beams and chains count from 1, and are checked before any callback sees them. */
typedef struct {
  const char *id;
  void *context; /* Passed to every callback. */
  void (*write)(void *context, char byte);

  /* A front end has beams > 0. set_angle is NULL for a switched lens. */
  uint16_t beams;
  uint8_t chains;
  beamlock_status (*set_beam)(void *context, uint8_t chain, uint16_t beam);
  beamlock_status (*set_angle)(void *context, uint8_t chain, int32_t millidegrees);
  beamlock_status (*park)(void *context);
  /* Spends one pilot, and leaves the steering as it was. */
  beamlock_status (*read_energy)(void *context, const char *ue, uint16_t beam, int16_t *centi_dbm);
  /* Room for the energies of one LISTEN: 1 to 256 of them. */
  int16_t *energies;
  uint16_t max_listen;

  /* A radio has range != NULL. */
  const char *tick_s; /* As text, such as "1e-12". */
  uint8_t counter_bits;
  beamlock_status (*range)(void *context, const char *ue, uint8_t chain, uint64_t ticks[4]);
} beamlock_device;

/* What a planar array has besides. set_direction is NULL for a switched one. */
typedef struct {
  uint16_t rows;
  beamlock_status (*set_direction)(void *context, uint8_t chain, int32_t millidegrees, int32_t elevation);
} beamlock_planar;

typedef struct {
  const beamlock_device *device;
  const beamlock_planar *planar;
  char line[BEAMLOCK_MAX_REQUEST + 1];
  size_t length;
  bool overlong;
  uint16_t crc; /* Of the reply so far. */
  uint8_t queue;
} beamlock;

/* Sends "! BOOT". The device must outlive the link. */
void beamlock_start(beamlock *link, const beamlock_device *device);

/* The same, for a planar array. */
void beamlock_start_planar(beamlock *link, const beamlock_device *device, const beamlock_planar *planar);

/* Makes HELLO announce queue=requests; 0 announces nothing. Call it after each start. The library keeps no queue:
   your own receive buffer must hold BEAMLOCK_QUEUE_BYTES(requests), and fill while callbacks run. */
void beamlock_announce_queue(beamlock *link, uint8_t requests);

/* Takes one received byte. The byte that ends a request runs the callbacks and writes the reply. */
void beamlock_receive(beamlock *link, char byte);

#ifdef __cplusplus
}
#endif

#endif
