/* What CUB's device-wide calls share: a size query, and scratch memory that they overwrite. */
#pragma once

#include <cuda_runtime.h>

namespace emulator {

inline cudaError_t run_with_scratch(void *scratch, size_t &bytes, size_t needed,
                                    cudaStream_t stream, const std::function<void()> &work) {
    if (!scratch) {
        bytes = needed;
        return enter();
    }
    if (bytes < needed)
        return cudaErrorInvalidValue;
    require_device_memory(scratch, needed);
    const cudaError_t status = enqueue(stream, [=] {
        memset(scratch, 0xcb, needed);
        work();
    });
    /* The real calls report an error that an earlier call left behind as their own. */
    return status != cudaSuccess ? status : cudaGetLastError();
}

} // namespace emulator
