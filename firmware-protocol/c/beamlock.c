#include "beamlock.h"

#define MAX_WORDS 5
#define MAX_NAME 32
#define MAX_DIGITS 5

/* NULL once the reply has been written, or else the error code to send. */
typedef const char *outcome;

/* ---- Writing: a reply is streamed, so it needs no buffer. ---- */

static uint16_t crc_step(uint16_t crc, char byte) {
  crc ^= (uint16_t)((unsigned)(uint8_t)byte << 8);
  for (int bit = 0; bit < 8; bit++) {
    crc = (uint16_t)(((unsigned)crc << 1) ^ (crc & 0x8000u ? 0x1021u : 0u));
  }
  return crc;
}

static void put_char(beamlock *link, char byte) {
  link->crc = crc_step(link->crc, byte);
  link->device->write(link->device->context, byte);
}

static void put(beamlock *link, const char *text) {
  while (*text) put_char(link, *text++);
}

static void put_integer(beamlock *link, const char *prefix, uint64_t value) {
  char digits[20];
  int count = 0;
  do digits[count++] = (char)('0' + value % 10);
  while (value /= 10);
  put(link, prefix);
  while (count) put_char(link, digits[--count]);
}

static void put_hundredths(beamlock *link, int32_t value) {
  uint32_t size = (uint32_t)(value < 0 ? -value : value);
  put_integer(link, value < 0 ? "-" : "", size / 100);
  put_integer(link, size % 100 < 10 ? ".0" : ".", size % 100);
}

static void begin_line(beamlock *link, const char *sequence) {
  link->crc = 0xFFFF;
  put(link, sequence);
  put_char(link, ' ');
}

static void end_line(beamlock *link) {
  uint16_t crc = link->crc;
  put_char(link, '*');
  for (int shift = 12; shift >= 0; shift -= 4) put_char(link, "0123456789ABCDEF"[crc >> shift & 15]);
  put_char(link, '\n');
}

/* ---- Reading: each take_ moves *text past what it took, and says whether it found it. ---- */

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static bool equal(const char *a, const char *b) {
  while (*a && *a == *b) a++, b++;
  return *a == *b;
}

static bool take_char(const char **text, char wanted) {
  if (**text != wanted) return false;
  (*text)++;
  return true;
}

static bool take_integer(const char **text, uint32_t *value) {
  int digits = 0;
  for (*value = 0; is_digit(**text) && digits < MAX_DIGITS; digits++) {
    *value = *value * 10 + (uint32_t)(*(*text)++ - '0');
  }
  return digits > 0 && !is_digit(**text);
}

/* "7" or "7-9", and the comma after it. */
static bool take_span(const char **text, uint32_t *from, uint32_t *to) {
  if (!take_integer(text, from)) return false;
  *to = *from;
  if (take_char(text, '-') && !take_integer(text, to)) return false;
  return take_char(text, ',') ? **text != '\0' : **text == '\0';
}

static bool is_integer(const char *text, uint32_t *value) { return take_integer(&text, value) && !*text; }

static bool is_name(const char *text) {
  int length = 0;
  for (; *text; text++, length++) {
    bool letter = (*text | 32) >= 'a' && (*text | 32) <= 'z';
    if (!letter && !is_digit(*text) && *text != '_' && *text != '.' && *text != '-') return false;
  }
  return length >= 1 && length <= MAX_NAME;
}

/* Large values saturate, far out of range. */
static bool is_angle(const char *text, int32_t *millidegrees) {
  bool negative = take_char(&text, '-');
  int32_t value = 0;
  if (!is_digit(*text)) return false;
  for (; is_digit(*text); text++) value = value < 1000 ? value * 10 + (*text - '0') : value;
  value *= 1000;
  if (take_char(&text, '.')) {
    if (!is_digit(*text)) return false;
    for (int32_t unit = 100; is_digit(*text); text++, unit /= 10) {
      value += unit * (*text - '0');
      if (value == 90000 && *text != '0') value++; /* 90.0001 must not be cut down into range. */
    }
  }
  *millidegrees = negative ? -value : value;
  return !*text;
}

static bool within(uint32_t value, uint32_t count) { return value >= 1 && value <= count; }

static bool in_view(int32_t millidegrees) { return millidegrees >= -90000 && millidegrees <= 90000; }

/* ---- Requests: words that were not given are NULL. ---- */

static outcome acknowledge(beamlock *link, beamlock_status status) {
  if (status != BEAMLOCK_OK) return "HARDWARE";
  put(link, "OK");
  return NULL;
}

static outcome on_hello(beamlock *link, const char *const *words) {
  const beamlock_device *device = link->device;
  (void)words;
  put(link, "HELLO protocol=1 id=");
  put(link, device->id);
  put(link, !device->beams ? " roles=radio" : device->range ? " roles=array,radio" : " roles=array");
  if (device->beams) {
    put_integer(link, " beams=", device->beams);
    put_integer(link, " chains=", device->chains);
    put(link, device->set_angle ? " steering=continuous" : " steering=switched");
    put_integer(link, " max_listen=", device->max_listen);
    if (link->planar->rows > 1) put_integer(link, " rows=", link->planar->rows);
    if (link->planar->set_direction) put(link, " elevation=1");
  }
  if (device->range) {
    put(link, " tick_s=");
    put(link, device->tick_s);
    put_integer(link, " counter_bits=", device->counter_bits);
  }
  if (link->queue) put_integer(link, " queue=", link->queue);
  return NULL;
}

static outcome on_ping(beamlock *link, const char *const *words) {
  (void)words;
  put(link, "PONG");
  return NULL;
}

static outcome on_park(beamlock *link, const char *const *words) {
  (void)words;
  if (!link->device->beams) return "UNSUPPORTED";
  return acknowledge(link, link->device->park(link->device->context));
}

static outcome on_steer(beamlock *link, const char *const *words) {
  const beamlock_device *device = link->device;
  uint32_t chain, beam = 0;
  int32_t angle = 0, elevation = 0;
  bool by_beam = equal(words[2], "BEAM");
  bool formed = by_beam ? is_integer(words[3], &beam) : equal(words[2], "ANGLE") && is_angle(words[3], &angle);
  if (words[4]) formed = formed && !by_beam && is_angle(words[4], &elevation);
  if (!formed || !is_integer(words[1], &chain)) return "SYNTAX";
  if (!device->beams || (!by_beam && !device->set_angle)) return "UNSUPPORTED";
  if (words[4] && !link->planar->set_direction) return "UNSUPPORTED";
  if (!within(chain, device->chains)) return "ARGUMENT";
  if (by_beam ? !within(beam, device->beams) : !in_view(angle) || !in_view(elevation)) return "ARGUMENT";
  if (words[4]) return acknowledge(link, link->planar->set_direction(device->context, (uint8_t)chain, angle, elevation));
  return acknowledge(link, by_beam ? device->set_beam(device->context, (uint8_t)chain, (uint16_t)beam)
                                   : device->set_angle(device->context, (uint8_t)chain, angle));
}

static outcome on_listen(beamlock *link, const char *const *words) {
  const beamlock_device *device = link->device;
  const char *list = words[3];
  uint32_t chains, from, to, count = 0;
  bool in_range = true;
  if (!is_name(words[1]) || !is_integer(words[2], &chains)) return "SYNTAX";
  do {
    if (!take_span(&list, &from, &to)) return "SYNTAX";
    in_range = in_range && within(from, to) && to <= device->beams;
    count += to - from + 1;
  } while (*list);
  if (!device->beams) return "UNSUPPORTED";
  if (!in_range || count > device->max_listen || !within(chains, device->chains)) return "ARGUMENT";

  /* Measured first and written after, so that a failure can still become an error. */
  int16_t *energy = device->energies;
  for (list = words[3]; *list && take_span(&list, &from, &to);) {
    for (; from <= to; from++) {
      if (device->read_energy(device->context, words[1], (uint16_t)from, energy++) != BEAMLOCK_OK) return "HARDWARE";
    }
  }
  put_integer(link, "ENERGY ", count);
  for (uint32_t i = 0; i < count; i++) {
    put_char(link, i ? ',' : ' ');
    put_hundredths(link, device->energies[i]);
  }
  return NULL;
}

static outcome on_range(beamlock *link, const char *const *words) {
  const beamlock_device *device = link->device;
  uint32_t chain;
  uint64_t ticks[4];
  if (!is_name(words[1]) || !is_integer(words[2], &chain)) return "SYNTAX";
  if (!device->range) return "UNSUPPORTED";
  if (device->beams && !within(chain, device->chains)) return "ARGUMENT";
  beamlock_status status = device->range(device->context, words[1], (uint8_t)chain, ticks);
  if (status == BEAMLOCK_FAILED) return "HARDWARE";
  put(link, status == BEAMLOCK_OK ? "TIMES" : "NONE");
  for (int i = 0; status == BEAMLOCK_OK && i < 4; i++) {
    put_integer(link, " ", ticks[i] & UINT64_MAX >> (64 - device->counter_bits));
  }
  return NULL;
}

static outcome on_where(beamlock *link, const char *const *words) {
  (void)link;
  return is_name(words[1]) && (!words[2] || equal(words[2], "XYZ")) ? "UNSUPPORTED" : "SYNTAX";
}

static const struct {
  const char *word;
  int fewest, most; /* Words. */
  outcome (*handle)(beamlock *link, const char *const *words);
} REQUESTS[] = {
    {"HELLO", 1, 1, on_hello},   {"PING", 1, 1, on_ping},   {"PARK", 1, 1, on_park},   {"STEER", 4, 5, on_steer},
    {"LISTEN", 4, 4, on_listen}, {"RANGE", 3, 3, on_range}, {"WHERE", 2, 3, on_where},
};

static outcome dispatch(beamlock *link, char *body) {
  const char *words[MAX_WORDS] = {body};
  int count = 1;
  for (; *body; body++) {
    if (*body != ' ') continue;
    *body = '\0';
    if (count < MAX_WORDS) words[count] = body + 1;
    count++;
  }
  for (size_t i = 0; i < sizeof REQUESTS / sizeof *REQUESTS; i++) {
    if (!equal(words[0], REQUESTS[i].word)) continue;
    return count >= REQUESTS[i].fewest && count <= REQUESTS[i].most ? REQUESTS[i].handle(link, words) : "SYNTAX";
  }
  return "UNKNOWN";
}

/* ---- Framing ---- */

static bool has_checksum(const char *text, uint16_t crc) {
  for (int shift = 12; shift >= 0; shift -= 4, text++) {
    int digit = crc >> shift & 15;
    if (*text != "0123456789ABCDEF"[digit] && *text != "0123456789abcdef"[digit]) return false;
  }
  return !*text;
}

/* Cuts a whole line into its sequence, left at `line`, and the body. NULL if it is damaged. */
static char *unframe(char *line, const char *end) {
  uint16_t crc = 0xFFFF;
  char *at = line, *body = line;
  for (const char *each = line; each < end; each++) {
    if (*each < ' ' || *each > '~') return NULL;
  }
  while (*at && *at != '*') crc = crc_step(crc, *at++);
  while (is_digit(*body)) body++;
  bool typed = line[0] == '0';
  if (body == line || body - line > (typed ? 1 : 4) || *body != ' ' || body + 1 == at) return NULL;
  if (*at ? !has_checksum(at + 1, crc) : !typed) return NULL;
  *at = *body = '\0';
  return body + 1;
}

static void answer(beamlock *link) {
  char *line = link->line, *end = line + link->length;
  while (line < end && *line == ' ') line++;
  while (line < end && end[-1] == ' ') end--;
  if (line == end && !link->overlong) return;
  *end = '\0';

  char *body = link->overlong ? NULL : unframe(line, end);
  begin_line(link, body ? line : "!");
  outcome error = body ? dispatch(link, body) : link->overlong ? "TOO_LONG" : "CHECKSUM";
  if (error) {
    put(link, "ERR ");
    put(link, error);
  }
  end_line(link);
}

void beamlock_start(beamlock *link, const beamlock_device *device) {
  static const beamlock_planar line = {1, NULL};
  beamlock_start_planar(link, device, &line);
}

void beamlock_start_planar(beamlock *link, const beamlock_device *device, const beamlock_planar *planar) {
  link->device = device;
  link->planar = planar;
  link->queue = 0;
  link->length = 0;
  link->overlong = false;
  device->write(device->context, '\n');
  begin_line(link, "!");
  put(link, "BOOT");
  end_line(link);
}

void beamlock_announce_queue(beamlock *link, uint8_t requests) { link->queue = requests; }

void beamlock_receive(beamlock *link, char byte) {
  if (byte == '\n' || byte == '\r') {
    answer(link);
    link->length = 0;
    link->overlong = false;
  } else if (link->length < BEAMLOCK_MAX_REQUEST) {
    link->line[link->length++] = byte;
  } else {
    link->overlong = true;
  }
}
