#include "io/checkpoint.h"

#include "io/npz.h"
#include "schema/yaml.h"

#include <stdlib.h>
#include <string.h>

typedef struct Saved {
    const World *world;
    const State *state;
} Saved;

/* A double holds a coordinate with 21 bits to spare, so it reads back as the same one. */
static void position_element(const void *context, size_t index, void *element) {
    const Saved *saved = context;
    const size_t dimensions = (size_t)saved->world->dimensions, axis = index % dimensions;
    const double x =
        world_to_length(saved->world, (int)axis, saved->state->position[axis][index / dimensions]);
    memcpy(element, &x, sizeof x);
}

static void velocity_element(const void *context, size_t index, void *element) {
    const Saved *saved = context;
    const size_t dimensions = (size_t)saved->world->dimensions;
    memcpy(element, &saved->state->velocity[index % dimensions][index / dimensions], sizeof(float));
}

volery_status checkpoint_write(FILE *file, const char *path, const volery_scene *scene,
                               const State *state, uint64_t step, volery_error *error) {
    char *text = NULL;
    TRY(volery_scene_get(scene, "", &text, error));
    const uint32_t version = CHECKPOINT_VERSION;
    const Saved saved = {&scene->common.world, state};
    const size_t count = state->count, dimensions = (size_t)state->dimensions;
    NpzArray arrays[] = {
        {"scene", {.rank = 0}, text, NULL},
        {"format_version", {.type = "<u4"}, &version, NULL},
        {"step", {.type = "<u8"}, &step, NULL},
        {"id", {"<u4", 1, {count}}, state->id, NULL},
        {"channel", {"|u1", 1, {count}}, state->channel, NULL},
        {"position", {"<f8", 2, {count, dimensions}}, &saved, position_element},
        {"velocity", {"<f4", 2, {count, dimensions}}, &saved, velocity_element},
        {"memory", {"<u4", 1, {count}}, state->memory, NULL},
    };
    snprintf(arrays[0].shape.type, sizeof arrays[0].shape.type, "|S%u", (unsigned)strlen(text));
    const volery_status status =
        npz_write(file, path, arrays, COUNT_OF(arrays) - !state->remembers, error);
    free(text);
    return status;
}

static volery_status read_count(zip_t *archive, const char *name, uint64_t *count,
                                volery_error *error) {
    NpzReader reader;
    double value = -1;
    volery_status status = npz_begin(archive, name, &reader, error);
    if (status == VOLERY_OK && array_elements(&reader.shape) == 1)
        status = npz_number(&reader, &value, error);
    npz_end(&reader);
    TRY(status);
    if (!(value >= 0 && value <= 0x1p53) || value != floor(value))
        return BAD_INPUT(error, "the array '%s' must hold one whole number", name);
    *count = (uint64_t)value;
    return VOLERY_OK;
}

static volery_status open_checkpoint(const char *path, zip_t **archive, volery_error *error) {
    TRY(npz_open(path, archive, error));
    uint64_t version = 0;
    TRY(read_count(*archive, "format_version", &version, error));
    if (version != CHECKPOINT_VERSION)
        return BAD_INPUT(error, "checkpoint format version %llu %s; this Volery reads version %d",
                         (unsigned long long)version,
                         version ? "needs a newer Volery" : "does not exist", CHECKPOINT_VERSION);
    return VOLERY_OK;
}

static volery_status close_checkpoint(const char *path, zip_t *archive, volery_status status,
                                      volery_error *error) {
    if (archive)
        zip_discard(archive);
    if (status != VOLERY_OK)
        error_prefix(error, "%s", path);
    return status;
}

static volery_status read_scene(NpzReader *reader, volery_scene **scene, volery_error *error) {
    const size_t length = reader->left;
    if (reader->shape.type[1] != 'S' || length == 0 || length > YAML_MAX_BYTES)
        return BAD_INPUT(error, "the array 'scene' must hold a byte string of up to 1 MiB");
    char *text = malloc(length);
    if (!text)
        return out_of_memory(error, length);
    volery_status status = npz_bytes(reader, text, length, error);
    if (status == VOLERY_OK)
        status = scene_from_text(text, length, "the checkpoint's scene", scene, error);
    free(text);
    return status;
}

volery_status checkpoint_read_scene(const char *path, volery_scene **scene, volery_error *error) {
    zip_t *archive = NULL;
    NpzReader reader = {0};
    volery_status status = open_checkpoint(path, &archive, error);
    if (status == VOLERY_OK)
        status = npz_begin(archive, "scene", &reader, error);
    if (status == VOLERY_OK)
        status = read_scene(&reader, scene, error);
    npz_end(&reader);
    return close_checkpoint(path, archive, status, error);
}

enum { ID, CHANNEL, MEMORY, POSITION, VELOCITY, COLUMNS };

static volery_status open_columns(zip_t *archive, int dimensions, NpzReader readers[COLUMNS],
                                  volery_error *error) {
    const char *const names[COLUMNS] = {"id", "channel", "memory", "position", "velocity"};
    for (int k = 0; k < COLUMNS; k++) {
        if (k == MEMORY && zip_name_locate(archive, "memory.npy", 0) < 0)
            continue;
        TRY(npz_begin(archive, names[k], &readers[k], error));
        const ArrayShape *shape = &readers[k].shape;
        if (shape->rank != (k < POSITION ? 1 : 2) ||
            shape->extent[0] != readers[ID].shape.extent[0])
            return BAD_INPUT(error, "the array '%s' must have one row for each id", names[k]);
        if (k >= POSITION && shape->extent[1] != (size_t)dimensions)
            return BAD_INPUT(error, "its agents have %zu dimensions, but world.size has %d lengths",
                             shape->extent[1], dimensions);
    }
    if (readers[ID].shape.extent[0] > MAX_AGENTS)
        return BAD_INPUT(error, "more agents than the limit of %d", MAX_AGENTS);
    return VOLERY_OK;
}

static volery_status read_agents(NpzReader readers[COLUMNS], const Common *common, State *state,
                                 volery_error *error) {
    const size_t count = readers[ID].shape.extent[0];
    for (size_t row = 0; row < count; row++) {
        Agent agent = {0};
        TRY(npz_number(&readers[ID], &agent.id, error));
        TRY(npz_number(&readers[CHANNEL], &agent.channel, error));
        if (readers[MEMORY].file)
            TRY(npz_number(&readers[MEMORY], &agent.memory, error));
        for (int axis = 0; axis < common->world.dimensions; axis++) {
            TRY(npz_number(&readers[POSITION], &agent.position[axis], error));
            TRY(npz_number(&readers[VELOCITY], &agent.velocity[axis], error));
        }
        const volery_status status = state_append(state, common, &agent, error);
        if (status != VOLERY_OK) {
            error_prefix(error, "row %zu is corrupt, or does not fit the scene", row);
            return status;
        }
    }
    return state_finish(state, error);
}

volery_status checkpoint_read_state(const char *path, const Common *common, State *state,
                                    uint64_t *step, volery_error *error) {
    zip_t *archive = NULL;
    NpzReader readers[COLUMNS] = {0};
    volery_status status = open_checkpoint(path, &archive, error);
    if (status == VOLERY_OK)
        status = read_count(archive, "step", step, error);
    if (status == VOLERY_OK)
        status = open_columns(archive, common->world.dimensions, readers, error);
    if (status == VOLERY_OK)
        status = read_agents(readers, common, state, error);
    for (int k = 0; k < COLUMNS; k++)
        npz_end(&readers[k]);
    return close_checkpoint(path, archive, status, error);
}
