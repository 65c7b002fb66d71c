/* A warp's tile of candidates in shared memory, and the sums that it gathers from them. Its includer
 * supplies the physics.
 *
 * A warp serves GROUP agents, and SPLIT lanes share each agent's candidates. Warps never wait for
 * each other. In the pair loop a warp reads SPLIT adjacent entries, each broadcast to GROUP lanes, so
 * there are no bank conflicts. */
#pragma once

#include "launch.cuh"

#include "physics/pair.h"
#include "physics/search.h"

constexpr uint32_t GROUP = 8, SPLIT = WARP / GROUP, TILE = 128;
constexpr int SHARE = (MAX_SUMS + SPLIT - 1) / SPLIT;

PHYSICS uint32_t lane_number() {
    return threadIdx.x % WARP;
}

PHYSICS uint32_t slice_number() {
    return lane_number() / GROUP;
}

template <int DIMENSIONS> struct Tile;

template <> struct Tile<2> {
    uint4 entries[TILE];

    __device__ void put(uint32_t k, const whole position[3], const whole signal[3]) {
        entries[k] = make_uint4(position[0], position[1], signal[0], signal[1]);
    }
    __device__ void get(uint32_t k, whole position[3], whole signal[3]) const {
        const uint4 entry = entries[k];
        position[0] = entry.x, position[1] = entry.y, signal[0] = entry.z, signal[1] = entry.w;
    }
};

template <> struct Tile<3> {
    Tile<2> plane;
    uint2 depth[TILE];

    __device__ void put(uint32_t k, const whole position[3], const whole signal[3]) {
        plane.put(k, position, signal);
        depth[k] = make_uint2(position[2], signal[2]);
    }
    __device__ void get(uint32_t k, whole position[3], whole signal[3]) const {
        plane.get(k, position, signal);
        const uint2 entry = depth[k];
        position[2] = entry.x, signal[2] = entry.y;
    }
};

/* One agent's sums over one channel. Each lane adds its slice of the candidates in 32 bits, and keeps
 * the 64-bit totals of SHARE of the sums. */
template <int DIMENSIONS, int VARIANT> struct Gatherer {
    whole sums[SHARE * SPLIT] = {};
    long long totals[SHARE] = {};
    uint32_t pairs = 0;  /* added by this lane since the last widening */
    uint32_t terms = 0;  /* the same for the whole warp */
    uint32_t staged = 0; /* in the tile */

    /* Starts the first slice at minus the agent's own term. */
    __device__ __forceinline__ void exclude_self(const Constants &constants, const Frame &frame,
                                                 const Observer &observer, const real velocity[3]) {
        constexpr Shape shape = {DIMENSIONS, VARIANT};
        add_self(shape, &constants, &frame, &observer, velocity, sums);
        const whole sign = slice_number() == 0 ? ~0U : 0U;
        EACH_SUM (sum, shape)
            sums[sum] *= sign;
        pairs = sign;
    }

    /* All lanes call it. Those that keep their candidate append it to the tile. */
    __device__ __forceinline__ void stage(Tile<DIMENSIONS> &tile, const Frame &frame, bool keep,
                                          const whole position[3], const real velocity[3]) {
        constexpr Shape shape = {DIMENSIONS, VARIANT};
        const uint32_t kept = __ballot_sync(ALL_LANES, keep);
        whole signal[3];
        EACH_AXIS (axis, shape)
            signal[axis] = announce(&frame, velocity[axis]);
        if (keep)
            tile.put(staged + __popc(kept & ((1U << lane_number()) - 1)), position, signal);
        staged += __popc(kept);
    }

    __device__ bool tile_is_full() const {
        return staged > TILE - WARP;
    }

    /* Empties the tile into the sums. */
    __device__ __forceinline__ void drain(const Tile<DIMENSIONS> &tile, const Constants &constants,
                                          const Observer &observer, const whole own[3], bool last) {
        constexpr Shape shape = {DIMENSIONS, VARIANT};
        __syncwarp();
        const uint32_t mine = (staged + SPLIT - 1 - slice_number()) / SPLIT;
        UNROLL_BY_4
        for (uint32_t k = 0; k < mine; k++) {
            whole offset[3], signal[3];
            tile.get(k * SPLIT + slice_number(), offset, signal);
            EACH_AXIS (axis, shape)
                offset[axis] -= own[axis];
            add_pair(shape, &constants, &observer, offset, signal, sums);
        }
        __syncwarp();
        pairs += mine;
        terms += staged;
        staged = 0;
        if (last || terms > MAX_TERMS - TILE)
            widen();
    }

    /* Two rounds of halving exchanges leave slice s with the agent's sums from s * SHARE. */
    __device__ __forceinline__ void widen() {
        remove_bias({DIMENSIONS, VARIANT}, pairs, sums);
        UNROLL
        for (int slices = SPLIT / 2; slices > 0; slices /= 2) {
            const bool upper = slice_number() & slices;
            UNROLL
            for (int k = 0; k < slices * SHARE; k++) {
                const whole low = sums[k], high = sums[k + slices * SHARE];
                sums[k] = (upper ? high : low) +
                          __shfl_xor_sync(ALL_LANES, upper ? low : high, slices * GROUP);
            }
        }
        UNROLL
        for (int k = 0; k < SHARE; k++)
            totals[k] += static_cast<int32_t>(sums[k]);
        UNROLL
        for (whole &sum : sums)
            sum = 0;
        pairs = terms = 0;
    }

    /* After the last drain, gives every lane all of its agent's sums. */
    __device__ __forceinline__ void finish(real results[]) const {
        constexpr Shape shape = {DIMENSIONS, VARIANT};
        real rounded[SHARE];
        UNROLL
        for (int k = 0; k < SHARE; k++)
            rounded[k] = __ll2float_rn(totals[k]);
        EACH_SUM (sum, shape)
            results[sum] = __shfl_sync(ALL_LANES, rounded[sum % SHARE],
                                       sum / SHARE * GROUP + lane_number() % GROUP);
    }
};
