/* A particle model, as the host sees it. docs/architecture.md describes the physics.h beside it. */
#pragma once

#include "models/world.h"
#include "schema/parameter.h"

#include <stdalign.h>

/* A model's parameters, compiled for its physics. */
typedef struct Law {
    alignas(
        16) unsigned char constants[CONSTANTS_BYTES]; /* the model's Constants, passed by value */
    void *tables; /* larger data, or NULL; released with free() */
    size_t table_bytes;
    int variant; /* which specialisation of the pair loop suits the parameters */
} Law;

/* The reference's view of an agent. A neighbor's `position` is its offset from the subject. */
typedef struct Body {
    double position[3], velocity[3];
    double distance;
    int channel;
} Body;

/* The close calls of one agent's step. Bit k of `flips` reverses the k-th, so that verification can
 * try each outcome that rounding allows. */
typedef struct Cutoffs {
    uint32_t flips;
    int close_calls;
    bool ill_conditioned; /* rounding alone sets the result */
} Cutoffs;

/* How near to a cutoff, relative to it, single precision may land on the other side. */
#define CUTOFF_ROUNDING 1e-6

static inline bool cutoff_decide(Cutoffs *cutoffs, bool outcome, double margin) {
    if (fabs(margin) > CUTOFF_ROUNDING)
        return outcome;
    const int call = cutoffs->close_calls++;
    return outcome != (call < 32 && ((cutoffs->flips >> call) & 1));
}

static inline bool cutoff_within(Cutoffs *cutoffs, double distance, double radius) {
    return radius > 0 && cutoff_decide(cutoffs, distance < radius, distance / radius - 1);
}

/* One agent and everything within the model's reach of it. */
typedef struct Neighborhood {
    Body self;
    const Body *neighbors;
    size_t count;
    Cutoffs cutoffs;
} Neighborhood;

/* How much a neighbor counts in one rule, by its distance. */
typedef struct Kernel {
    const char *name;
    double (*at)(const void *parameters, int channel, int from, double distance);
} Kernel;

typedef struct Model {
    const char *name, *summary;
    const Parameter *parameters;
    size_t parameter_bytes;
    const char *defaults; /* YAML: defaults that differ from those in the tables */

    /* Rules that join several keys. On failure, `*key` is the one to point at. */
    volery_status (*check)(const Common *common, const void *parameters, const char **key,
                           volery_error *error);
    /* The distance beyond which agents ignore each other. */
    double (*reach)(const void *parameters);
    volery_status (*compile)(const Common *common, const void *parameters, Law *law,
                             volery_error *error);
    /* The acceleration and the new velocity, before the edges act, straight from the equations. */
    void (*reference)(const Common *common, const void *parameters, Neighborhood *around,
                      double force[3], double velocity[3]);
    const Kernel *kernels; /* for drawing; NULL, or ends with an entry that has no name */
} Model;

/* In the order of the list in CMakeLists.txt, as the back ends' tables are. */
extern const Model *const models[];
extern const size_t model_count;

/* Refuses a rule whose effect on one step, in units of max_speed, could overflow a float. */
volery_status check_gain(const Common *common, double acceleration, const char *rule,
                         volery_error *error);
