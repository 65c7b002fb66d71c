/* Where an instance of the CUDA back end keeps its flock, for work between its steps. */
#pragma once

#include "cuda/device.h"

#include "launch.h"

typedef struct Residence {
    const DeviceFlock *flock;
    int device;
    cudaStream_t stream;
} Residence;

Residence cuda_residence(const void *instance);
