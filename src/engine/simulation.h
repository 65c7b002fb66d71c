/* What is behind a volery_simulation. */
#pragma once

#include "engine/runner.h"

typedef struct Measurements Measurements;

struct volery_simulation {
    Runner *runner;
    State state;
    Measurements *measurements; /* NULL until the first metric */
    struct Field *field;        /* NULL until a force is asked for */
    char notes[2048];
    size_t choice_note_length; /* of the first of them, about the back end */
};

/* Fails once a step has. */
volery_status simulation_check(const volery_simulation *simulation, volery_error *error);

void simulation_forget_metrics(volery_simulation *simulation);

/* Brings `state` up to date. */
volery_status simulation_fetch(volery_simulation *simulation, volery_error *error);

/* Goes on with `scene` and `state` on the same back end. A failure changes nothing. */
volery_status simulation_restart(volery_simulation *simulation, const volery_scene *scene,
                                 const State *state, volery_error *error);

/* What "auto" means: "cuda" if it works, or else "cpu" with the reason in `why_not`. */
volery_status choose_backend(const volery_options *options, const volery_scene *scene,
                             const State *state, const Backend **backend, volery_error *why_not);
