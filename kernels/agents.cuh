/* Keying an agent, and copying it between orders. */
#pragma once

#include "lanes.cuh"
#include "launch.cuh"

#include "physics/search.h"

template <int DIMENSIONS>
PHYSICS void key_new_agent(const DeviceFlock &flock, uint32_t agent, uint32_t channel) {
    constexpr Shape shape = {DIMENSIONS, 0};
    whole position[3];
    EACH_AXIS (axis, shape)
        position[axis] = flock.moved.position[axis][agent];
    const uint32_t key = key_of(shape, &flock.grid, channel, position);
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
