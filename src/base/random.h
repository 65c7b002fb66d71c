/* Counter-based random numbers: a draw depends on its key and nothing else. */
#pragma once

#include <stdint.h>

/* SplitMix64's step: a bijection in which every input bit reaches every output bit. */
static inline uint64_t scramble(uint64_t x) {
    x += 0x9e3779b97f4a7c15U;
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9U;
    x = (x ^ (x >> 27)) * 0x94d049bb133111ebU;
    return x ^ (x >> 31);
}

/* Uniform in [0, 1). */
static inline double random_unit(uint64_t seed, uint64_t id, uint64_t counter) {
    return (double)(scramble(scramble(scramble(seed) ^ id) ^ counter) >> 11) * 0x1p-53;
}
