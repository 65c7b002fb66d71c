/* Seeded scenes that reach every model, shape and kind of edge. */
#pragma once

#include "harness.h"

/* This many in a row reach them all. */
enum { SCENE_CYCLE = 32 };

volery_scene *random_scene(uint64_t number);
