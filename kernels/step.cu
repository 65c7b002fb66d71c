/* The force kernels, with integration fused. The build compiles this file once for each model, naming
 * the model's header in MODEL_PHYSICS and this copy's launcher in LAUNCH_STEP. */
#include "lanes.cuh"

#include MODEL_PHYSICS

#include "physics/motion.h"
#include "tile.cuh"

#include <string.h>

extern __shared__ uint4 shared_memory[];

namespace {

/* Eight blocks on a multiprocessor hold the kernels to 64 registers. */
constexpr uint32_t BLOCK = 128, RESIDENT_BLOCKS = 8;

struct Step {
    DeviceFlock flock;
    const uint32_t *sorted_key; /* may be flock.key[0]: only an agent's own warp reads or writes it */
    Frame frame;
    Constants constants;
};

PHYSICS void load_agent(Shape shape, const Agents &agents, uint32_t agent, whole position[3],
                        real velocity[3]) {
    EACH_AXIS (axis, shape) {
        position[axis] = __ldg(&agents.position[axis][agent]);
        velocity[axis] = __ldg(&agents.velocity[axis][agent]);
    }
}

PHYSICS void integrate(Shape shape, const Step &step, uint32_t agent, uint32_t channel,
                       const real force[3]) {
    const DeviceFlock &flock = step.flock;
    whole position[3];
    real velocity[3];
    load_agent(shape, flock.sorted, agent, position, velocity);
    const uint32_t slot = __ldg(&flock.sorted.slot[agent]);
    accelerate(shape, &step.constants, force, velocity);
    move(shape, &step.frame, position, velocity);
    EACH_AXIS (axis, shape) {
        flock.moved.position[axis][agent] = position[axis];
        flock.moved.velocity[axis][agent] = velocity[axis];
    }
    const uint32_t key = key_of(shape, &flock.grid, channel, position);
    flock.moved.slot[agent] = slot;
    flock.index[0][agent] = agent;
    flock.key[0][agent] = key;
    atomicAdd(&flock.cell_count[key], 1U);
}

/* Where this lane's strip of the window lies among channel 0's keys. A window has at most 3 x 3 rows
 * of two strips, so the lanes look all of them up at once. */
struct Strip {
    uint32_t first_key, end_key;
};

PHYSICS Strip lane_strip(Shape shape, const Grid &grid, const Window &window) {
    const uint32_t y = lane_number() % 4, z = lane_number() / 4 % 4, strip = lane_number() / 16;
    if (y >= window.count[1] || z >= window.count[2] || strip >= strips_in_row(&grid, &window))
        return {0, 0};
    uint32_t begin = 0, end = 0;
    strip_columns(&grid, &window, strip, &begin, &end);
    const uint32_t row = row_key(shape, &grid, &window, 0, y, z);
    return {row + begin, row + end};
}

/* The box round the group's `active` agents. */
PHYSICS Strip survey(Shape shape, const Grid &grid, const whole position[3], bool active, Box *box) {
    uint32_t low[3], high[3];
    EACH_AXIS (axis, shape) {
        low[axis] = active ? position[axis] : ~0U;
        high[axis] = active ? position[axis] : 0U;
        UNROLL
        for (int distance = 1; distance < static_cast<int>(GROUP); distance *= 2) {
            low[axis] = min(low[axis], __shfl_xor_sync(ALL_LANES, low[axis], distance));
            high[axis] = max(high[axis], __shfl_xor_sync(ALL_LANES, high[axis], distance));
        }
    }
    Window window;
    surround(shape, &grid, low, high, box, &window);
    return lane_strip(shape, grid, window);
}

template <int DIMENSIONS, int VARIANT>
PHYSICS void gather_channel(const Step &step, const Box &box, Strip strip, uint32_t agent,
                            const whole own[3], uint32_t channel, uint32_t from, real force[3]) {
    constexpr Shape shape = {DIMENSIONS, VARIANT};
    const DeviceFlock &flock = step.flock;
    auto &tile = reinterpret_cast<Tile<DIMENSIONS> *>(shared_memory)[threadIdx.x / WARP];
    const uint32_t *cell_start = flock.cell_start + from * flock.grid.per_channel;
    const uint32_t strip_begin = __ldg(&cell_start[strip.first_key]);
    const uint32_t strip_end = __ldg(&cell_start[strip.end_key]);

    whole position[3];
    real velocity[3];
    load_agent(shape, flock.sorted, agent, position, velocity);
    const Observer observer = observe(shape, &step.constants, flock.tables, channel, from, velocity);
    Gatherer<DIMENSIONS, VARIANT> gatherer;
    if (from == channel)
        gatherer.exclude_self(step.constants, step.frame, observer, velocity);

    /* Every condition from here on is the same in all lanes. */
    uint32_t strips = __ballot_sync(ALL_LANES, strip_begin < strip_end), next = 0, end = 0;
    for (bool more = strips != 0; more;) {
        if (next >= end) {
            const int owner = __ffs(static_cast<int>(strips)) - 1;
            next = __shfl_sync(ALL_LANES, strip_begin, owner);
            end = __shfl_sync(ALL_LANES, strip_end, owner);
            strips &= strips - 1;
        }
        const uint32_t candidate = next + lane_number();
        load_agent(shape, flock.sorted, min(candidate, end - 1), position, velocity);
        const bool keep = candidate < end && near_box(shape, &flock.grid, &box, position);
        gatherer.stage(tile, step.frame, keep, position, velocity);
        next += WARP;
        more = next < end || strips != 0;
        if (!more || gatherer.tile_is_full())
            gatherer.drain(tile, step.constants, observer, own, !more);
    }

    /* Loading the velocity again is cheaper than holding it through the loop. */
    real sums[MAX_SUMS];
    gatherer.finish(sums);
    load_agent(shape, flock.sorted, agent, position, velocity);
    add_force(shape, &step.constants, &step.frame, flock.tables, channel, from, velocity, sums, force);
}

template <int DIMENSIONS, int VARIANT>
__global__ void __launch_bounds__(BLOCK, RESIDENT_BLOCKS) step_tiled(const Step step) {
    constexpr Shape shape = {DIMENSIONS, VARIANT};
    const DeviceFlock &flock = step.flock;
    const uint32_t first = thread_number() / WARP * GROUP;
    if (first >= flock.count)
        return;
    const uint32_t wanted = first + lane_number() % GROUP, agent = min(wanted, flock.count - 1);
    const uint32_t row = step.sorted_key[agent] / flock.grid.cells[0];
    whole own[3];
    EACH_AXIS (axis, shape)
        own[axis] = __ldg(&flock.sorted.position[axis][agent]);

    /* A group that straddles rows, which few do, takes a turn for each. */
    for (uint32_t waiting = ALL_LANES; waiting;) {
        const uint32_t turn = __shfl_sync(ALL_LANES, row, __ffs(static_cast<int>(waiting)) - 1);
        const uint32_t channel = turn / (flock.grid.cells[1] * flock.grid.cells[2]);
        waiting &= ~__ballot_sync(ALL_LANES, row == turn);
        Box box;
        const Strip strip = survey(shape, flock.grid, own, row == turn, &box);
        real force[3] = {};
        for (uint32_t from = 0; from < flock.grid.channels; from++)
            gather_channel<DIMENSIONS, VARIANT>(step, box, strip, agent, own, channel, from, force);
        if (row == turn && first + lane_number() == agent && lane_number() < GROUP)
            integrate(shape, step, agent, channel, force);
    }
}

/* The baseline that benchmarks compare the tiles with. It gives the same bits. */
template <int DIMENSIONS, int VARIANT>
__global__ void __launch_bounds__(BLOCK) step_plain(const Step step) {
    constexpr Shape shape = {DIMENSIONS, VARIANT};
    const DeviceFlock &flock = step.flock;
    const uint32_t agent = thread_number();
    if (agent >= flock.count)
        return;
    const uint32_t channel = step.sorted_key[agent] / flock.grid.per_channel;
    whole own[3];
    real own_velocity[3], force[3] = {};
    load_agent(shape, flock.sorted, agent, own, own_velocity);
    Box box;
    Window window;
    surround(shape, &flock.grid, own, own, &box, &window);

    for (uint32_t from = 0; from < flock.grid.channels; from++) {
        const Observer observer =
            observe(shape, &step.constants, flock.tables, channel, from, own_velocity);
        long long totals[MAX_SUMS] = {};
        const auto add_run = [&](uint32_t begin, uint32_t end) {
            whole sums[MAX_SUMS] = {};
            for (uint32_t other = begin; other < end; other++) {
                whole offset[3], signal[3];
                real velocity[3];
                load_agent(shape, flock.sorted, other, offset, velocity);
                EACH_AXIS (axis, shape) {
                    offset[axis] -= own[axis];
                    signal[axis] = announce(&step.frame, velocity[axis]);
                }
                if (other != agent)
                    add_pair(shape, &step.constants, &observer, offset, signal, sums);
            }
            remove_bias(shape, end - begin - (agent >= begin && agent < end), sums);
            EACH_SUM (sum, shape)
                totals[sum] += static_cast<int32_t>(sums[sum]);
        };
        for (uint32_t strip = 0; strip < strips_in_row(&flock.grid, &window); strip++)
            for (uint32_t z = 0; z < window.count[2]; z++)
                for (uint32_t y = 0; y < window.count[1]; y++) {
                    uint32_t first = 0, past = 0;
                    strip_columns(&flock.grid, &window, strip, &first, &past);
                    const uint32_t *row =
                        flock.cell_start + row_key(shape, &flock.grid, &window, from, y, z);
                    const uint32_t end = __ldg(&row[past]);
                    for (uint32_t begin = __ldg(&row[first]); begin < end; begin += MAX_TERMS)
                        add_run(begin, min(begin + MAX_TERMS, end));
                }
        real sums[MAX_SUMS];
        EACH_SUM (sum, shape)
            sums[sum] = __ll2float_rn(totals[sum]);
        add_force(shape, &step.constants, &step.frame, flock.tables, channel, from, own_velocity,
                  sums, force);
    }
    integrate(shape, step, agent, channel, force);
}

template <int DIMENSIONS, int VARIANT>
cudaError_t launch_shape(const StepLaunch &request, cudaStream_t stream) {
    Step step = {};
    step.flock = *request.flock;
    step.sorted_key = step.flock.key[request.half];
    step.frame = request.frame;
    memcpy(&step.constants, request.constants, sizeof step.constants);
    const size_t count = step.flock.count;
    if (request.plain)
        return launch(step_plain<DIMENSIONS, VARIANT>, count, BLOCK, 0, stream, step);
    return launch(step_tiled<DIMENSIONS, VARIANT>, (count + GROUP - 1) / GROUP * WARP, BLOCK,
                  BLOCK / WARP * sizeof(Tile<DIMENSIONS>), stream, step);
}

} // namespace

extern "C" cudaError_t LAUNCH_STEP(const StepLaunch *step, cudaStream_t stream) {
#define LAUNCH_VARIANT(number)                                                                     \
    if (step->variant == (number))                                                                 \
        return step->flock->dimensions == 2 ? launch_shape<2, number>(*step, stream)               \
                                            : launch_shape<3, number>(*step, stream);
    EACH_VARIANT(LAUNCH_VARIANT)
    return cudaErrorInvalidValue;
}
