/* The little that differs between compiling the physics as C and as CUDA. */
#pragma once

#ifdef __CUDACC__
#define PHYSICS static __device__ __forceinline__
#define UNROLL _Pragma("unroll")
#define UNROLL_BY_4 _Pragma("unroll 4")
#else
#define PHYSICS static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 16")
#define UNROLL_BY_4 _Pragma("GCC unroll 4")
#endif

/* Unrolled, so that arrays indexed by `axis` live in registers. */
#define EACH_AXIS(axis, shape) UNROLL for (int axis = 0; axis < (shape).dimensions; axis++)
