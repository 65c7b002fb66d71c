/* Checkpoints: a scene, a step and the agents, in a .npz. docs/files.md gives the format. */
#pragma once

#include "scene/scene.h"
#include "state/state.h"

#include <stdio.h>

enum { CHECKPOINT_VERSION = 1 };

volery_status checkpoint_write(FILE *file, const char *path, const volery_scene *scene,
                               const State *state, uint64_t step, volery_error *error);

volery_status checkpoint_read_scene(const char *path, volery_scene **scene, volery_error *error);

/* Places the agents in the world of `common`, which need not be the one that they were saved in. */
volery_status checkpoint_read_state(const char *path, const Common *common, State *state,
                                    uint64_t *step, volery_error *error);
