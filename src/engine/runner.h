/* A back end at work on one scene. */
#pragma once

#include "backend/backend.h"

typedef struct Runner {
    const Backend *backend;
    volery_options options;
    char device[DEVICE_NAME_SIZE];
    volery_scene *scene; /* its own copy, with the true number of agents */
    Law law;
    void *instance;
    float top_speed; /* of the start state, until the first step */
} Runner;

/* Fills in the defaults, checks the rest, and replaces each string with one that lasts. */
volery_status options_settle(const volery_options *given, volery_options *settled,
                             volery_error *error);

/* NULL for "auto". */
const Backend *backend_named(const char *name);

volery_status runner_create(const Backend *backend, const volery_options *options,
                            const volery_scene *scene, const State *state, Runner **runner,
                            volery_error *error);
void runner_destroy(Runner *runner);
volery_status runner_step(Runner *runner, uint64_t steps, volery_error *error);

/* Steps a copy of `start` into `result`, on a runner of its own. `device` may be NULL. */
volery_status run_apart(const Backend *backend, const volery_options *options,
                        const volery_scene *scene, const State *start, uint64_t steps,
                        State *result, char device[DEVICE_NAME_SIZE], volery_error *error);
