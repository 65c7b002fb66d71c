/* The sweep's loop, apart from who runs the trials. */
#pragma once

#include "sweep/executor.h"

#include <volery/sweep.h>

/* Runs rounds of up to `appetite` trials: one executor, or the executors of many processes. */
typedef struct Crew {
    uint32_t appetite;
    volery_status (*run)(void *context, const Round *round, Listener listener, volery_error *error);
    void *context;
} Crew;

/* A space and this process's executor for it. */
typedef struct Workshop {
    const char *name;
    Space *space;
    Executor executor;
} Workshop;

/* Close it whatever the outcome. */
volery_status workshop_open(const char *space, const volery_sweep_options *options,
                            Workshop *workshop, volery_error *error);
void workshop_close(Workshop *workshop);

volery_status sweep_conduct(const Workshop *workshop, Crew crew, const char *database,
                            const volery_sweep_options *options, volery_sweep_progress *progress,
                            volery_error *error);
