/* The emulated device, its errors, and the failures that tests ask for. */
#include "internal.h"

#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <random>

namespace emulator {

EmulatorCounts counts;
std::recursive_mutex mutex;

namespace {

thread_local cudaError_t last_error = cudaSuccess;
uint64_t failing_call = setting("VOLERY_EMULATOR_FAIL_CALL", 0);
auto failure = static_cast<cudaError_t>(setting("VOLERY_EMULATOR_FAIL_CODE", cudaErrorUnknown));

} // namespace

void fault(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fputs("emulator: ", stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    abort();
}

uint64_t setting(const char *name, uint64_t fallback) {
    const char *text = getenv(name);
    return text ? strtoull(text, nullptr, 10) : fallback;
}

uint64_t random_bits() {
    static std::mt19937_64 generator(setting("VOLERY_EMULATOR_SEED", 1));
    return generator();
}

void fill_with_garbage(void *memory, size_t bytes) {
    const uint64_t salt = random_bits();
    for (size_t k = 0; k < bytes; k++)
        static_cast<unsigned char *>(memory)[k] =
            static_cast<unsigned char>((salt + k) * 167 | 0x41);
}

cudaError_t fail(cudaError_t code) {
    return last_error = code;
}

cudaError_t enter() {
    const std::lock_guard<std::recursive_mutex> lock(mutex);
    return ++counts.calls == failing_call ? fail(failure) : cudaSuccess;
}

} // namespace emulator

using namespace emulator;

EmulatorCounts emulator_counts(void) {
    const std::lock_guard<std::recursive_mutex> lock(mutex);
    return counts;
}

void emulator_fail_call(uint64_t calls, int code) {
    failing_call = calls ? counts.calls + calls : 0;
    failure = static_cast<cudaError_t>(code);
}

const char *cudaGetErrorString(cudaError_t) {
    return "an emulated failure";
}

cudaError_t cudaGetLastError(void) {
    const cudaError_t code = last_error;
    last_error = cudaSuccess;
    return code;
}

cudaError_t cudaDriverGetVersion(int *version) {
    EMULATOR_ENTER();
    *version = static_cast<int>(setting("VOLERY_EMULATOR_DRIVER", CUDART_VERSION));
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count) {
    EMULATOR_ENTER();
    if (setting("VOLERY_EMULATOR_DRIVER", CUDART_VERSION) < CUDART_VERSION)
        return fail(cudaErrorInsufficientDriver);
    *count = 1;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *properties, int device) {
    EMULATOR_ENTER();
    if (device != 0)
        return fail(cudaErrorInvalidDevice);
    *properties = {"emulated GPU", setting("VOLERY_EMULATOR_MEMORY", 4ULL << 30), 5, 0};
    return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
    EMULATOR_ENTER();
    return device == 0 ? cudaSuccess : fail(cudaErrorInvalidDevice);
}
