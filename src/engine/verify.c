/* One step of every available back end, from the same state. */
#include "engine/compare.h"
#include "engine/simulation.h"

#include <string.h>

typedef struct Request {
    const volery_simulation *simulation;
    size_t sample;
    double tolerance;
    void (*report)(const volery_comparison *, void *context);
    void *context;
} Request;

static bool same_bits(const State *a, const State *b) {
    bool same = !a->remembers || !memcmp(a->memory, b->memory, a->count * sizeof(uint32_t));
    for (int axis = 0; axis < a->dimensions; axis++)
        same = same && !memcmp(a->position[axis], b->position[axis], a->count * sizeof(uint32_t)) &&
               !memcmp(a->velocity[axis], b->velocity[axis], a->count * sizeof(float));
    return same;
}

/* `twin` is the CPU's result, or NULL when this is the CPU's turn. */
static volery_status examine(const Request *request, const Backend *backend, const State *twin,
                             State *after, volery_error *error) {
    const volery_simulation *simulation = request->simulation;
    const Runner *runner = simulation->runner;
    char device[DEVICE_NAME_SIZE];
    TRY(run_apart(backend, &runner->options, runner->scene, &simulation->state, 1, after, device,
                  error));
    volery_comparison result = {.backend = backend->name,
                                .device = device,
                                .has_twin = twin != NULL,
                                .same_bits = twin && same_bits(twin, after)};
    TRY(compare_step(runner, &simulation->state, after, request->sample, simulation->runner->step,
                     request->tolerance, &result, error));
    result.passed = result.passed && (!twin || result.same_bits);
    request->report(&result, request->context);
    return VOLERY_OK;
}

volery_status volery_verify(volery_simulation *simulation, size_t sample, double tolerance,
                            void (*report)(const volery_comparison *, void *context), void *context,
                            volery_error *error) {
    if (!(tolerance >= 0) || isinf(tolerance))
        return BAD_INPUT(error, "the tolerance must be a finite number from 0, not %g", tolerance);
    TRY(simulation_fetch(simulation, error));
    const Request request = {simulation, sample, tolerance, report, context};
    State on_cpu = {0}, on_cuda = {0};
    char device[DEVICE_NAME_SIZE];
    volery_status status = examine(&request, &cpu_backend, NULL, &on_cpu, error);
    if (status == VOLERY_OK &&
        cuda_backend.probe(&simulation->runner->options, device, NULL) == VOLERY_OK)
        status = examine(&request, &cuda_backend, &on_cpu, &on_cuda, error);
    state_free(&on_cpu);
    state_free(&on_cuda);
    return status;
}
