/* As much of Arduino as the guide's sketch needs, between stdin and stdout. */
#include <stdio.h>

static struct {
  void begin(long) {}
  void write(char byte) { putchar(byte); }
  bool available() { return ungetc(getchar(), stdin) != EOF; }
  int read() { return getchar(); }
} Serial;

void setup();
void loop();

int main() {
  setup();
  loop();
}
