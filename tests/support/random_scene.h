/* Seeded scenes that reach every model, shape and kind of edge. */
#pragma once

#include "harness.h"

volery_scene *random_scene(uint64_t number);
