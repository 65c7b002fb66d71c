/* What drawing needs to know of a scene, read once instead of at every frame. */
#pragma once

#include "base/error.h"

#include <volery/draw.h>

enum { MOST_CHANNELS = 8 };

typedef struct Facts {
    int dimensions;
    uint32_t channels;
    bool wraps, has_environment;
    double size[3]; /* a flat world's third side is 0 */
    double reach, max_speed, dt;
} Facts;

volery_status facts_read(const volery_scene *scene, Facts *facts, volery_error *error);
