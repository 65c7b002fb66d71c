/* A simulation's life. */
#include "engine/simulation.h"

#include "base/text.h"
#include "engine/field.h"
#include "io/checkpoint.h"
#include "io/csv.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void add_note(volery_simulation *simulation, const char *lead, const char *note) {
    const size_t used = strlen(simulation->notes);
    snprintf(simulation->notes + used, sizeof simulation->notes - used, "%s%s\n", lead, note);
}

/* These change with the scene. */
static void note_rules(volery_simulation *simulation) {
    const size_t kept = simulation->choice_note_length;
    snprintf(simulation->notes + kept, sizeof simulation->notes - kept, "%s",
             simulation->runner->law.notes);
    const Common *common = &simulation->runner->scene->common;
    const double unit = world_longest(&common->world) / world_span(&common->world);
    if (common->max_speed * common->dt >= 1000 * unit)
        return;
    char note[160];
    snprintf(note, sizeof note, "positions are multiples of %.3g, and max_speed * dt is only %.3g",
             unit, common->max_speed * common->dt);
    add_note(simulation, "motion is coarse in a world this large: ", note);
}

static volery_status load_start(volery_simulation *simulation, const volery_scene *scene,
                                volery_error *error) {
    const char *path = scene->start_path;
    if (!path)
        return state_seed(&simulation->state, scene, scene->common.agents.count, error);
    if (!has_extension(path, ".npz"))
        return csv_read(path, &scene->common, &simulation->state, error);
    uint64_t step = 0;
    TRY(checkpoint_read_state(path, &scene->common, &simulation->state, &step, error));
    if (scene->resumes && simulation->state.count != scene->common.agents.count)
        return BAD_INPUT(error, "%s: agents.count cannot change: the checkpoint holds %zu agents",
                         path, simulation->state.count);
    simulation->state.step = scene->resumes ? step : 0;
    return VOLERY_OK;
}

static volery_status begin(volery_simulation *simulation, const volery_scene *scene,
                           const volery_options *options, volery_error *error) {
    const Backend *backend = backend_named(options->backend), *likely = backend;
    char device[DEVICE_NAME_SIZE];
    volery_error why_not = {""};
    if (backend)
        TRY(backend->probe(options, device, error));
    else
        likely =
            cuda_backend.probe(options, device, NULL) == VOLERY_OK ? &cuda_backend : &cpu_backend;
    const Job job = {.scene = scene,
                     .law = &(Law){.tables = NULL},
                     .count = scene->start_path ? 0 : scene->common.agents.count};
    const size_t bytes =
        likely->host_bytes(&job) + state_bytes(job.count, scene->common.world.dimensions);
    TRY(memory_check(bytes, error));
    TRY(load_start(simulation, scene, error));

    if (!backend) {
        if (choose_backend(options, scene, &simulation->state, &backend, &why_not) != VOLERY_OK)
            return BAD_INPUT(error, "%s", why_not.message);
        if (backend != &cuda_backend)
            add_note(simulation, "using cpu, not cuda: ", why_not.message);
    }
    TRY(runner_create(backend, options, scene, &simulation->state, &simulation->runner, error));
    simulation->choice_note_length = strlen(simulation->notes);
    note_rules(simulation);
    return VOLERY_OK;
}

volery_status volery_create(const volery_scene *scene, const volery_options *options,
                            volery_simulation **simulation, volery_error *error) {
    *simulation = NULL;
    volery_options settled;
    TRY(options_settle(options, &settled, error));
    TRY(volery_scene_check(scene, error));
    volery_simulation *made = calloc(1, sizeof *made);
    if (!made)
        return out_of_memory(error, sizeof *made);
    const volery_status status = begin(made, scene, &settled, error);
    if (status == VOLERY_OK)
        *simulation = made;
    else
        volery_destroy(made);
    return status;
}

void volery_destroy(volery_simulation *simulation) {
    if (!simulation)
        return;
    field_destroy(simulation->field);
    runner_destroy(simulation->runner);
    state_free(&simulation->state);
    free(simulation->measurements);
    free(simulation);
}

volery_status simulation_check(const volery_simulation *simulation, volery_error *error) {
    return simulation->runner->is_broken
               ? MACHINE_FAILED(error, "an earlier step failed, so the agents' state is unknown")
               : VOLERY_OK;
}

volery_status volery_step(volery_simulation *simulation, uint64_t steps, volery_error *error) {
    TRY(simulation_check(simulation, error));
    if (steps > (1ULL << 53) - simulation->runner->step)
        return BAD_INPUT(error, "a simulation takes at most 2^53 steps");
    return runner_step(simulation->runner, steps, error);
}

volery_status simulation_fetch(volery_simulation *simulation, volery_error *error) {
    TRY(simulation_check(simulation, error));
    return runner_fetch(simulation->runner, &simulation->state, error);
}

volery_status simulation_restart(volery_simulation *simulation, const volery_scene *scene,
                                 const State *state, volery_error *error) {
    Runner *old = simulation->runner, *runner = NULL;
    TRY(runner_create(old->backend, &old->options, scene, state, &runner, error));
    runner_destroy(old);
    simulation->runner = runner;
    simulation_forget_metrics(simulation);
    note_rules(simulation);
    return VOLERY_OK;
}

/* Keeps each coordinate the same fraction of the world when the edges change their kind. */
static void convert_edges(State *state, int boundary) {
    const int shift = 32 - BOUNCE_BITS;
    for (int axis = 0; axis < state->dimensions; axis++)
        for (uint32_t *x = state->position[axis]; x < state->position[axis] + state->count; x++)
            *x = boundary == BOUNDARY_BOUNCE ? *x >> shift : *x << shift;
}

volery_status volery_update(volery_simulation *simulation, const volery_scene *scene,
                            volery_error *error) {
    const volery_scene *old = simulation->runner->scene;
    TRY(volery_scene_check(scene, error));
    if (scene->model != old->model ||
        scene->common.world.dimensions != old->common.world.dimensions ||
        scene->common.agents.channels != old->common.agents.channels)
        return BAD_INPUT(error, "a running simulation cannot change its model, its dimensions or "
                                "its number of channels");
    TRY(simulation_fetch(simulation, error));
    if (scene->common.world.boundary == old->common.world.boundary)
        return simulation_restart(simulation, scene, &simulation->state, error);

    State converted = {0};
    volery_status status = state_copy(&simulation->state, &converted, error);
    if (status == VOLERY_OK) {
        convert_edges(&converted, scene->common.world.boundary);
        status = simulation_restart(simulation, scene, &converted, error);
    }
    if (status == VOLERY_OK)
        state_swap(&simulation->state, &converted);
    state_free(&converted);
    return status;
}

size_t volery_agent_count(const volery_simulation *simulation) {
    return simulation->state.count;
}

int volery_dimensions(const volery_simulation *simulation) {
    return simulation->state.dimensions;
}

uint64_t volery_current_step(const volery_simulation *simulation) {
    return simulation->runner->step;
}

const volery_scene *volery_current_scene(const volery_simulation *simulation) {
    return simulation->runner->scene;
}

const char *volery_backend(const volery_simulation *simulation) {
    return simulation->runner->backend->name;
}

const char *volery_device(const volery_simulation *simulation) {
    return simulation->runner->device;
}

const char *volery_notes(const volery_simulation *simulation) {
    return simulation->notes;
}
