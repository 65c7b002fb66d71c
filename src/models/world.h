/* The part of a scene that every particle model shares. */
#pragma once

#include "physics/frame.h"

#include <math.h>

enum { MAX_AGENTS = 200000000 };

/* No length or speed is outside these, so that their squares and ratios stay within a float. */
#define SMALLEST 1e-9
#define LARGEST 1e9

/* How many times max_speed an agent may have at the start. */
#define MAX_OVERSPEED 1e6

typedef enum Boundary { BOUNDARY_WRAP, BOUNDARY_BOUNCE } Boundary;
typedef enum Start { START_UNIFORM, START_DISC } Start;

typedef struct World {
    double size[3];
    int dimensions;
    int boundary;
} World;

typedef struct Population {
    uint64_t count, channels;
    int start;
    double start_radius, start_speed;
} Population;

/* The shape that the losses compare a flock with, in the model's longest radius. */
typedef struct Target {
    double inner, outer;
} Target;

typedef struct Common {
    uint64_t version, seed, steps;
    World world;
    Population agents;
    Target target;
    double dt, max_speed;
} Common;

/* The coordinate steps in one side. */
static inline double world_span(const World *world) {
    return world->boundary == BOUNDARY_BOUNCE ? BOUNCE_SPAN : 0x1p32;
}

/* The length of one coordinate step. */
static inline double world_unit(const World *world, int axis) {
    return world->size[axis] / world_span(world);
}

static inline double world_longest(const World *world) {
    return fmax(fmax(world->size[0], world->size[1]), world->dimensions == 3 ? world->size[2] : 0);
}

/* `x` must lie inside a world that bounces. */
static inline uint32_t world_to_coordinate(const World *world, int axis, double x) {
    const double side = world->size[axis];
    const double inside = world->boundary == BOUNDARY_WRAP ? fmod(x, side) : x;
    return (uint32_t)llrint(inside / side * world_span(world));
}

static inline double world_to_length(const World *world, int axis, uint32_t coordinate) {
    return coordinate * world_unit(world, axis);
}
