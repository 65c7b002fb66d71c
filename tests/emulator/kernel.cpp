/* Running a kernel. Blocks run one at a time in a shuffled order. A thread runs until it must wait,
 * and then one of the threads that can go on is drawn at random. */
#include "fiber.h"

#include <numeric>
#include <vector>

dim3 threadIdx, blockIdx, blockDim, gridDim;

namespace emulator {

namespace {

/* The limits of compute capability 5.0, the oldest that CUDA 12 supports. */
constexpr unsigned MAX_THREADS = 1024, MAX_BLOCKS = 0x7fffffff, WARP = 32;
constexpr size_t MAX_SHARED = 48 << 10;

/* A meeting's values must last until its slowest lane has read them, when the next may have begun.
 */
struct Warp {
    uint32_t arrived = 0, round = 0;
    int place = 0;
    uint32_t most_pairs = 0; /* of any lane, since the warp last met */
    uint32_t values[2][WARP + 1] = {};
};

struct Block {
    const std::function<void()> *kernel = nullptr;
    std::vector<unsigned> ready;
    unsigned finished = 0, at_barrier = 0;
    int barrier_place = 0;
    uint32_t pairs[MAX_THREADS] = {};
    Warp warps[MAX_THREADS / WARP];
};

/* What __ldg has seen lately in this launch. A GPU would go on serving these values. */
struct Remembered {
    const void *address;
    uint32_t word;
} read_only_cache[4096];

Fiber host, fibers[MAX_THREADS];
Block block;
char *shared = nullptr, *shared_end = nullptr;
uint64_t lottery = 0;

unsigned draw(size_t choices) {
    lottery = lottery * 6364136223846793005U + 1442695040888963407U;
    return static_cast<unsigned>(((lottery >> 32) * choices) >> 32);
}

void run_another(Fiber &from) {
    Fiber *next = &host;
    if (!block.ready.empty()) {
        unsigned &drawn = block.ready[draw(block.ready.size())];
        threadIdx.x = drawn;
        next = &fibers[drawn];
        drawn = block.ready.back();
        block.ready.pop_back();
    }
    if (next != &from)
        from.switch_to(*next);
}

void serve() {
    fibers[threadIdx.x].arrive();
    for (;;) {
        (*block.kernel)();
        block.finished++;
        block.pairs[threadIdx.x] = 0;
        run_another(fibers[threadIdx.x]);
    }
}

void run_block(const std::function<void()> &kernel) {
    block.kernel = &kernel;
    block.finished = 0;
    for (Warp &warp : block.warps)
        warp.most_pairs = 0;
    block.ready.resize(blockDim.x);
    std::iota(block.ready.begin(), block.ready.end(), 0U);
    fill_with_garbage(shared, static_cast<size_t>(shared_end - shared));
    run_another(host);
    if (block.finished != blockDim.x)
        fault("%u threads of block %u wait at a barrier or warp operation that others never reach",
              blockDim.x - block.finished, blockIdx.x);
}

void run_grid(const cudaLaunchConfig_t &config, const std::function<void()> &kernel) {
    static char *const shared_pages = map_guarded(MAX_SHARED);
    shared_end = shared_pages + MAX_SHARED;
    shared = shared_end - (config.dynamicSmemBytes + 15) / 16 * 16;
    gridDim = config.gridDim;
    blockDim = config.blockDim;
    threadIdx = blockIdx = dim3(0, 0, 0);
    memset(read_only_cache, 0, sizeof read_only_cache);
    counts.last_blocks = gridDim.x;
    for (unsigned thread = 0; thread < blockDim.x; thread++)
        if (!fibers[thread].started())
            fibers[thread].start(serve, thread);

    lottery = random_bits();
    std::vector<unsigned> order(gridDim.x);
    std::iota(order.begin(), order.end(), 0U);
    for (size_t left = order.size(); left > 0; left--) {
        std::swap(order[draw(left)], order[left - 1]);
        blockIdx.x = order[left - 1];
        run_block(kernel);
    }
}

} // namespace

cudaError_t launch(const cudaLaunchConfig_t &config, std::function<void()> thread) {
    const dim3 grid = config.gridDim, threads = config.blockDim;
    if (grid.y * grid.z * threads.y * threads.z != 1)
        fault("only one-dimensional launches are emulated");
    if (grid.x == 0 || grid.x > MAX_BLOCKS || threads.x == 0 || threads.x > MAX_THREADS)
        return fail(cudaErrorInvalidConfiguration);
    if (config.dynamicSmemBytes > MAX_SHARED)
        return fail(cudaErrorInvalidValue);
    return enqueue(config.stream,
                   [config, kernel = std::move(thread)] { run_grid(config, kernel); });
}

const uint32_t *meet(uint32_t lanes, uint32_t value, int place) {
    const unsigned self = threadIdx.x, lane = self % WARP;
    Warp &warp = block.warps[self / WARP];
    if (lanes != ~0U)
        fault("only warp operations that name all 32 lanes are emulated");
    if (warp.arrived && warp.place != place)
        fault("the lanes of a warp wait at different operations, on lines %d and %d", warp.place,
              place);
    uint32_t *values = warp.values[warp.round % 2];
    values[lane] = value;
    values[WARP] = (warp.arrived ? values[WARP] : 0) | (value & 1) << lane;
    block.pairs[self] = 0;
    warp.place = place;
    warp.arrived |= 1U << lane;
    if (warp.arrived == lanes) {
        warp.arrived = warp.most_pairs = 0;
        warp.round++;
        for (unsigned other = 0; other < WARP; other++)
            block.ready.push_back(self - lane + other);
    }
    run_another(fibers[self]);
    return values;
}

void meet_block(int place) {
    if (block.at_barrier && block.barrier_place != place)
        fault("a block waits at different barriers, on lines %d and %d", block.barrier_place,
              place);
    block.barrier_place = place;
    if (++block.at_barrier == blockDim.x) {
        block.at_barrier = 0;
        for (unsigned thread = 0; thread < blockDim.x; thread++)
            block.ready.push_back(thread);
    }
    run_another(fibers[threadIdx.x]);
}

/* A warp takes as many turns as its busiest lane. */
void note_pair() {
    Warp &warp = block.warps[threadIdx.x / WARP];
    if (++block.pairs[threadIdx.x] > warp.most_pairs) {
        warp.most_pairs++;
        counts.lane_slots += WARP;
    }
}

void read_only(const void *address, size_t bytes) {
    counts.bytes_read += bytes;
    Remembered now = {address, 0};
    if (bytes >= sizeof now.word)
        memcpy(&now.word, address, sizeof now.word);
    Remembered &before =
        read_only_cache[reinterpret_cast<uintptr_t>(address) / 4 % std::size(read_only_cache)];
    if (before.address == address && before.word != now.word)
        fault("a kernel wrote memory that it also reads through __ldg");
    before = now;
}

bool is_beyond_shared_memory(const void *address) {
    return shared_end && address >= shared_end && address < shared_end + 4096;
}

} // namespace emulator

uint4 (*emulator_shared_memory())[] {
    return reinterpret_cast<uint4(*)[]>(emulator::shared);
}
