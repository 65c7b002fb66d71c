/* Finding a CUDA device, and putting CUDA's errors into words that say what to do. */
#pragma once

#include "backend/backend.h"

#include "launch.h"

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

/* Copies to the host, and waits for it. */
volery_status device_fetch(void *host, const void *device, size_t bytes, cudaStream_t stream,
                           volery_error *error);

/* A flock's sizes and grid, and then its arrays. */
DeviceFlock device_flock_plan(const Job *job);
void device_flock_take(DeviceFlock *flock, const Job *job, Arena *arena);

volery_status cuda_run_trials(const volery_options *options, Trial *const *trials, uint32_t count,
                              Heartbeat heartbeat, volery_error *error);
