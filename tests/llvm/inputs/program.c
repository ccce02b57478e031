// Prints checksums that a wrongly ordered instruction would change: wide arithmetic with flags and
// fixed registers, floating point, memory that may alias, calls, and inline assembly.

#include <stdint.h>

int printf(const char* format, ...);  // other targets have no <stdio.h> here

#define UNROLL _Pragma("clang loop unroll(full)")
#define APART __attribute__((noinline))

static uint64_t rotate(uint64_t word, unsigned bits) { return word << bits | word >> (64 - bits); }

APART static uint64_t permute(uint64_t* state) {
  uint64_t words[20];
  UNROLL for (int i = 0; i < 20; ++i) words[i] = state[i];
  UNROLL for (int round = 1; round <= 3; ++round) {
    UNROLL for (int i = 0; i < 20; ++i) {
      words[i] += rotate(words[(i + 7) % 20], i + round) ^ (~words[(i + 1) % 20] & words[19 - i]);
    }
  }
  UNROLL for (int i = 0; i < 20; ++i) state[i] = words[i];
  return words[0];
}

APART static uint64_t tied_chains(const uint64_t* in) {
  uint64_t shared[20], total = 0;
  UNROLL for (int level = 0; level < 20; ++level) shared[level] = rotate(in[level], level + 1) + 9;
  UNROLL for (int chain = 1; chain <= 3; ++chain) {
    uint64_t sum = chain;
    UNROLL for (int level = 0; level < 20; ++level) sum = (sum ^ shared[level]) * shared[level];
    total += rotate(sum, chain);
  }
  return total;
}

APART static uint64_t flags_and_division(uint64_t a, uint64_t b, uint64_t c, uint8_t d) {
  const unsigned __int128 wide = (unsigned __int128)a * b + ((unsigned __int128)c << 61);
  const uint64_t low = a < b ? c >> (d & 31) : b << (c & 15);
  const uint16_t narrow = (uint16_t)(a >> 8) / (uint8_t)(d | 1) + (uint8_t)(b >> 8);
  return (uint64_t)(wide >> 64) + a / (c | 1) + b % (low | 3) + narrow + (c > a) + (uint64_t)wide;
}

APART static double stencil(const double* in, double* out) {
  long double extended = 1;
  UNROLL for (int i = 0; i < 18; ++i) {
    out[i] = in[i] * 0.25 + in[i + 1] * 0.5 - in[i + 2] / (3 + in[19 - i] * in[19 - i]);
    if (i % 6 == 0) extended = extended / 3 + out[i];
  }
  return (double)extended;
}

APART static uint32_t overlapping(uint32_t* a, uint32_t* b, volatile uint32_t* counter) {
  UNROLL for (int i = 0; i < 8; ++i) {
    a[i] += b[7 - i] * 3 + ++*counter;
    b[i] ^= a[(i + 3) % 8] >> 1;
  }
  uint32_t result = 0;
#ifdef __x86_64__
  __asm__("movl %1, %0; roll $5, %0; addl %2, %0" : "=&r"(result) : "r"(a[1]), "r"(b[2]) : "cc");
#endif
  return result + a[5];
}

int main(int count, char** arguments) {
  (void)arguments;
  uint64_t state[20];
  double grid[21];
  uint32_t cells[12], counter = 0;
  for (int i = 0; i < 20; ++i) state[i] = 0x9e3779b97f4a7c15u * (uint64_t)(i + count);
  for (int i = 0; i < 21; ++i) grid[i] = (i * 37 % 11 + count) / 8.0;
  for (int i = 0; i < 12; ++i) cells[i] = (uint32_t)state[i];
  for (int round = 0; round < 4; ++round) {
    const uint64_t first = permute(state);
    printf("%lx %lx ", first, tied_chains(state));
    printf("%lx ", flags_and_division(first, state[3], state[9], (uint8_t)state[11]));
    printf("%a %x\n", stencil(grid + round % 2, grid), overlapping(cells, cells + round, &counter));
  }
  return 0;
}
