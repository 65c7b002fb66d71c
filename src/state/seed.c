/* The seeded start. An agent's draws depend on the seed and its id alone. Its position takes
 * the counters from 0 up, and its velocity those from 2^32. */
#include "state/state.h"

#include "base/random.h"

static void place(const Common *common, uint64_t id, double position[3]) {
    const World *world = &common->world;
    const bool disc = common->agents.start == START_DISC;
    /* A disc is filled by rejection, which needs no function whose bits vary between machines. */
    for (uint64_t draw = 0;;) {
        double square = 0;
        for (int axis = 0; axis < world->dimensions; axis++) {
            const double u = random_unit(common->seed, id, draw++), side = world->size[axis];
            square += (2 * u - 1) * (2 * u - 1);
            position[axis] = disc ? side / 2 + (2 * u - 1) * common->agents.start_radius : u * side;
        }
        if (!disc || square <= 1)
            return;
    }
}

volery_status state_seed(State *state, const Common *common, volery_error *error) {
    TRY(state_reserve(state, common->world.dimensions, common->agents.count, error));
    for (uint64_t id = 0; id < common->agents.count; id++) {
        Agent agent = {.id = (double)id, .channel = NAN};
        for (uint64_t axis = 0; axis < 3; axis++)
            agent.velocity[axis] = (2 * random_unit(common->seed, id, (1ULL << 32) + axis) - 1) *
                                   common->agents.start_speed;
        place(common, id, agent.position);
        TRY(state_append(state, common, &agent, error));
    }
    return VOLERY_OK;
}
