/* Finding a CUDA device, and putting CUDA's errors into words that say what to do. */
#pragma once

#include "backend/backend.h"

#include <cuda_runtime_api.h>

volery_status device_probe(const volery_options *options, char name[DEVICE_NAME_SIZE],
                           volery_error *error);

void device_explain(cudaError_t code, const char *call, volery_error *error);

#define TRY_CUDA(call)                                                                             \
    do {                                                                                           \
        const cudaError_t code = (call);                                                           \
        if (code != cudaSuccess) {                                                                 \
            device_explain(code, #call, error);                                                    \
            return VOLERY_MACHINE_FAILED;                                                          \
        }                                                                                          \
    } while (0)

/* Allocates `used` bytes on the current device and rewinds. Release `base` with cudaFree. */
volery_status device_allocate(Arena *arena, volery_error *error);

/* For clean-up, where nothing can be done about an error: keeps it from surfacing in a later call.
 */
void device_forget(cudaError_t code);
