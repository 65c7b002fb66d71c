/* The little that differs between compiling the physics as C and as CUDA. */
#pragma once

#ifdef __CUDACC__
#define PHYSICS static __device__ __forceinline__
#define UNROLL _Pragma("unroll")
#define KEEP_LOOP _Pragma("unroll 1")
#else
#define PHYSICS static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")
#define KEEP_LOOP
#endif

/* Unrolled, so that arrays indexed by `axis` live in registers. */
#define EACH_AXIS(axis, shape)                                                                     \
    UNROLL                                                                                         \
    for (int axis = 0; axis < (shape).dimensions; axis++)
