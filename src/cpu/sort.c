#include "cpu/sort.h"

#include <string.h>

void sort_post(const Flock *flock, uint32_t part, uint32_t agent) {
    /* The last part that starts at or before the key; parts before it may be empty. */
    uint32_t home = 0;
    for (uint32_t span = flock->part_count; span > 1; span -= span / 2)
        home += flock->first_key[home + span / 2] <= flock->key[agent] ? span / 2 : 0;
    flock->next_arrival[agent] =
        atomic_exchange_explicit(&flock->parts[home].arrivals, agent, memory_order_relaxed);
    atomic_fetch_add_explicit(&flock->parts[home].gain, 1, memory_order_relaxed);
    atomic_fetch_sub_explicit(&flock->parts[part].gain, 1, memory_order_relaxed);
}

static uint32_t part_end(const Flock *flock, uint32_t part) {
    return part + 1 == flock->part_count ? flock->count : (part + 1) * flock->part_size;
}

/* Each part takes the keys from that of its first agent. Unsorted agents only make the parts
 * uneven, for one step. */
static void plan_parts(Flock *flock, const Agents *agents) {
    for (uint32_t part = 0; part < flock->part_count; part++) {
        const uint32_t key = part ? scalar_key(flock, agents, part * flock->part_size) : 0;
        flock->first_key[part] =
            part && key < flock->first_key[part - 1] ? flock->first_key[part - 1] : key;
        atomic_store_explicit(&flock->parts[part].arrivals, NO_AGENT, memory_order_relaxed);
        atomic_store_explicit(&flock->parts[part].gain, 0, memory_order_relaxed);
    }
    flock->first_key[flock->part_count] = grid_keys(&flock->grid);
}

static void rekey_part(void *context, uint32_t part, int worker) {
    (void)worker;
    const Flock *flock = context;
    for (uint32_t agent = part * flock->part_size; agent < part_end(flock, part); agent++) {
        const uint32_t key = flock->key[agent] = scalar_key(flock, &flock->moved, agent);
        if (key < flock->first_key[part] || key >= flock->first_key[part + 1])
            sort_post(flock, part, agent);
    }
}

void sort_rekey(Flock *flock, Pool *pool) {
    plan_parts(flock, &flock->moved);
    pool_run(pool, flock->part_count, rekey_part, flock);
}

static void gather(void *restrict target, const void *restrict source,
                   const uint32_t *restrict order, uint32_t begin, uint32_t end) {
#pragma GCC unroll 4
    for (size_t k = begin; k < end; k++)
        memcpy((char *)target + 4 * k, (const char *)source + 4 * (size_t)order[k], 4);
}

static void sort_part(void *context, uint32_t part, int worker) {
    (void)worker;
    const Flock *flock = context;
    const uint32_t low = flock->first_key[part], keys = flock->first_key[part + 1] - low;
    const uint32_t begin = part * flock->part_size, end = part_end(flock, part);
    const uint32_t arrivals =
        atomic_load_explicit(&flock->parts[part].arrivals, memory_order_relaxed);
    const uint32_t *restrict key = flock->key, *restrict next = flock->next_arrival;
    uint32_t *restrict cursor = flock->cell_start + low, *restrict order = flock->sorted.slot;

    memset(cursor, 0, keys * sizeof *cursor);
    for (uint32_t agent = begin; agent < end; agent++)
        if (key[agent] - low < keys)
            cursor[key[agent] - low]++;
    for (uint32_t agent = arrivals; agent != NO_AGENT; agent = next[agent])
        cursor[key[agent] - low]++;

    /* Each cursor starts at its cell's end and is counted down to its start. */
    const uint32_t start = flock->parts[part].start;
    uint32_t total = start;
    for (uint32_t cell = 0; cell < keys; cell++)
        cursor[cell] = total += cursor[cell];
    for (uint32_t agent = arrivals; agent != NO_AGENT; agent = next[agent])
        order[--cursor[key[agent] - low]] = agent;
    for (uint32_t agent = end; agent-- > begin;)
        if (key[agent] - low < keys)
            order[--cursor[key[agent] - low]] = agent;

    for (int axis = 0; axis < flock->dimensions; axis++) {
        gather(flock->sorted.position[axis], flock->moved.position[axis], order, start, total);
        gather(flock->sorted.velocity[axis], flock->moved.velocity[axis], order, start, total);
    }
    for (uint32_t k = start; k < total; k++)
        order[k] = flock->moved.slot[order[k]];
}

void sort_by_key(Flock *flock, Pool *pool) {
    uint32_t shift = 0;
    for (uint32_t part = 0; part < flock->part_count; part++) {
        flock->parts[part].start = part * flock->part_size + shift;
        shift += (uint32_t)atomic_load_explicit(&flock->parts[part].gain, memory_order_relaxed);
    }
    flock->cell_start[grid_keys(&flock->grid)] = flock->count;
    pool_run(pool, flock->part_count, sort_part, flock);

    /* The pass leaves each agent in its place, so the new slots serve `moved` too. */
    uint32_t *spare = flock->moved.slot;
    flock->moved.slot = flock->sorted.slot;
    flock->sorted.slot = spare;
    plan_parts(flock, &flock->sorted);
}
