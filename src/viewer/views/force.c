/* The force that an agent at rest would feel at each point: in 3D, in the plane of the center. */
#include "cli/progress.h"
#include "viewer/vectors.h"
#include "viewer/view.h"

#include <math.h>

/* What a moving field may cost a window for each frame, and the fewest probes it is given. */
#define LIVE_SECONDS 0.012
#define FEWEST_PROBES 1000

typedef struct Force {
    Vectors vectors;
    Patch patch;
    double unit, seconds_per_probe;
    bool is_coarse;

    /* What was last sampled. */
    uint64_t revision, rules_revision;
    uint32_t channel;
    double pose[8];
} Force;

static bool has_changed(Force *force, const Stage *stage, const Lens *lens) {
    const Camera *camera = &stage->camera;
    const double pose[] = {camera->center[0], camera->center[1], camera->center[2], camera->yaw,
                           camera->pitch,     lens->pixels,      lens->width,       lens->height};
    bool changed = force->revision != stage->revision || force->channel != stage->look.probe;
    for (size_t k = 0; k < COUNT_OF(pose); k++) {
        changed |= force->pose[k] != pose[k];
        force->pose[k] = pose[k];
    }
    force->revision = stage->revision;
    force->channel = stage->look.probe;
    return changed;
}

static bool cell_point(const Force *force, const Stage *stage, const Lens *lens, int cell,
                       double point[3]) {
    const int row = cell / force->patch.columns, column = cell % force->patch.columns;
    return camera_point(&stage->camera, &stage->facts, lens,
                        (column + 0.5) / force->patch.columns * lens->width,
                        (1 - (row + 0.5) / force->patch.rows) * lens->height, point);
}

static volery_status sample(Force *force, const Stage *stage, const Lens *lens, double spacing,
                            volery_error *error) {
    Vectors *vectors = &force->vectors;
    const Patch patch = force->patch =
        (Patch){.columns = (int)fmin(ceil(lens->width / spacing), VECTORS_SIDE),
                .rows = (int)fmin(ceil(lens->height / spacing), VECTORS_SIDE)};
    const int cells = patch.columns * patch.rows;
    const double began = clock_seconds();
    /* In a flat world each point's third number is overwritten by the next point. */
    double *point = vectors->position;
    for (int cell = 0; cell < cells; cell++, point += stage->facts.dimensions)
        cell_point(force, stage, lens, cell, point);
    TRY(vectors_sample(vectors, patch, stage->simulation, force->channel, lens, error));
    for (int cell = 0; cell < cells; cell++) {
        float *value = vectors->values[cell / patch.columns][cell % patch.columns];
        if (!cell_point(force, stage, lens, cell, (double[3]){0}))
            value[0] = value[1] = 0;
    }
    force->seconds_per_probe = (clock_seconds() - began) / cells;

    /* The scale eases, so that a film does not flicker. */
    const double typical = 1.5 * vectors_typical(vectors, patch);
    const bool is_fresh = force->rules_revision != stage->rules_revision || force->unit == 0;
    force->unit = is_fresh ? typical : 0.8 * force->unit + 0.2 * typical;
    force->rules_revision = stage->rules_revision;
    vectors_upload(vectors, patch, force->unit);
    return VOLERY_OK;
}

static volery_status paint(Stage *stage, void *state, volery_error *error) {
    Force *force = state;
    const Lens lens = stage_lens(stage);
    const double reach = stage->facts.reach * lens.pixels;
    const double fine = fmax(reach / 40, 2);
    const bool changed = has_changed(force, stage, &lens);
    double spacing = fine;
    if (stage->is_hurried) {
        const double affordable =
            force->seconds_per_probe > 0 ? LIVE_SECONDS / force->seconds_per_probe : 0;
        spacing = fmax(fine, sqrt(lens.width * lens.height / fmax(affordable, FEWEST_PROBES)));
    }
    if (changed || (force->is_coarse && !stage->is_hurried)) {
        TRY(sample(force, stage, &lens, fmin(spacing, fmin(lens.width, lens.height) / 16), error));
        force->is_coarse = spacing > fine;
    }
    /* Darts further apart than the field's own features would be noise. */
    const double darts = fmax(fmin(lens.width, lens.height) / 36, 12);
    vectors_draw(&force->vectors, force->patch, &stage->picture,
                 (Box){0, 0, (float)lens.width, (float)lens.height},
                 reach > 2 * darts ? (float)darts : 0, false);
    return VOLERY_OK;
}

const View force_view = {
    "force", "The force on an agent at rest, at each point", 30, PALE, paint, sizeof(Force),
    "force"};
