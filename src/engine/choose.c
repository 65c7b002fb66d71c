/* The choice of back end, and what the build and the machine offer. */
#include "engine/simulation.h"

#include "build_facts.h"

#include <stdio.h>
#include <stdlib.h>

enum { TRIAL_AGENTS = 4096, TRIAL_STEPS = 3 };

static volery_status try_cuda(const volery_options *options, const volery_scene *scene,
                              const State *state, volery_error *why_not) {
    char device[DEVICE_NAME_SIZE];
    TRY(cuda_backend.probe(options, device, why_not));
    /* The emulated device is passed over unless a test asks for this path. */
    if (BUILD_EMULATES_CUDA && !getenv("VOLERY_EMULATOR_AUTO"))
        return MACHINE_FAILED(why_not, "the only device is emulated");
    if (!state)
        return VOLERY_OK;
    State sample = *state, on_cuda = {0}, on_cpu = {0};
    sample.count = sample.count < TRIAL_AGENTS ? sample.count : TRIAL_AGENTS;
    volery_status status =
        run_apart(&cuda_backend, options, scene, &sample, TRIAL_STEPS, &on_cuda, NULL, why_not);
    if (status == VOLERY_OK)
        status =
            run_apart(&cpu_backend, options, scene, &sample, TRIAL_STEPS, &on_cpu, NULL, why_not);
    if (status == VOLERY_OK && state_hash(&on_cuda) != state_hash(&on_cpu))
        status =
            MACHINE_FAILED(why_not, "%d trial steps on %s did not give the bits that cpu gives",
                           TRIAL_STEPS, device);
    state_free(&on_cuda);
    state_free(&on_cpu);
    return status;
}

volery_status choose_backend(const volery_options *options, const volery_scene *scene,
                             const State *state, const Backend **backend, volery_error *why_not) {
    const volery_status status = try_cuda(options, scene, state, why_not);
    *backend = status == VOLERY_OK ? &cuda_backend : &cpu_backend;
    return status == VOLERY_BAD_INPUT ? status : VOLERY_OK;
}

volery_status volery_probe(const volery_options *options, char *description, size_t size,
                           volery_error *error) {
    volery_options settled;
    TRY(options_settle(options, &settled, error));
    const Backend *backend = backend_named(settled.backend);
    if (!backend)
        TRY(choose_backend(&settled, NULL, NULL, &backend, error));
    char device[DEVICE_NAME_SIZE];
    TRY(backend->probe(&settled, device, error));
    snprintf(description, size, "%s", device);
    return VOLERY_OK;
}

const char *volery_version(void) {
    return BUILD_VERSION;
}

const char *volery_build(void) {
    return BUILD_DESCRIPTION;
}
