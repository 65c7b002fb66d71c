/* The kernels that key agents and move them between orders. */
#include "lanes.cuh"
#include "launch.cuh"

#include "physics/search.h"

namespace {

constexpr uint32_t BLOCK = 256;

template <int DIMENSIONS>
__global__ void first_keys(const DeviceFlock flock, const uint8_t *channel) {
    constexpr Shape shape = {DIMENSIONS, 0};
    const uint32_t agent = thread_number();
    if (agent >= flock.count)
        return;
    whole position[3];
    EACH_AXIS (axis, shape)
        position[axis] = flock.moved.position[axis][agent];
    const uint32_t key = key_of(shape, &flock.grid, channel[agent], position);
    flock.moved.slot[agent] = agent;
    flock.index[0][agent] = agent;
    flock.key[0][agent] = key;
    atomicAdd(&flock.cell_count[key], 1U);
}

/* All loads come before the first store, so that their latencies overlap. */
template <int DIMENSIONS>
PHYSICS void copy_agent(const DeviceFlock &flock, uint32_t from, uint32_t to) {
    constexpr Shape shape = {DIMENSIONS, 0};
    whole position[3];
    real velocity[3];
    const uint32_t slot = flock.moved.slot[from];
    EACH_AXIS (axis, shape) {
        position[axis] = flock.moved.position[axis][from];
        velocity[axis] = flock.moved.velocity[axis][from];
    }
    flock.sorted.slot[to] = slot;
    EACH_AXIS (axis, shape) {
        flock.sorted.position[axis][to] = position[axis];
        flock.sorted.velocity[axis][to] = velocity[axis];
    }
}

template <int DIMENSIONS>
__global__ void reorder(const DeviceFlock flock, const uint32_t *key, const uint32_t *order) {
    const uint32_t agent = thread_number();
    if (agent >= flock.count)
        return;
    copy_agent<DIMENSIONS>(flock, order[agent], agent);
    /* Only occupied cells have a count to clear, and their first agents clear them. */
    if (agent == 0 || key[agent - 1] != key[agent])
        flock.cell_count[key[agent]] = 0;
}

template <int DIMENSIONS> __global__ void unsort(const DeviceFlock flock) {
    const uint32_t agent = thread_number();
    if (agent < flock.count)
        copy_agent<DIMENSIONS>(flock, agent, flock.moved.slot[agent]);
}

} // namespace

cudaError_t check_kernel_image(void) {
    cudaFuncAttributes attributes = {};
    return cudaFuncGetAttributes(&attributes, unsort<2>);
}

cudaError_t launch_first_keys(const DeviceFlock *flock, const uint8_t *channel,
                              cudaStream_t stream) {
    return launch(flock->dimensions == 2 ? first_keys<2> : first_keys<3>, flock->count, BLOCK, 0,
                  stream, *flock, channel);
}

cudaError_t launch_reorder(const DeviceFlock *flock, int half, cudaStream_t stream) {
    return launch(flock->dimensions == 2 ? reorder<2> : reorder<3>, flock->count, BLOCK, 0, stream,
                  *flock, flock->key[half], flock->index[half]);
}

cudaError_t launch_unsort(const DeviceFlock *flock, cudaStream_t stream) {
    return launch(flock->dimensions == 2 ? unsort<2> : unsort<3>, flock->count, BLOCK, 0, stream,
                  *flock);
}
