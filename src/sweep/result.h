/* What is kept of a trial. It holds no pointer, so it can be sent between processes as it is. */
#pragma once

#include "analysis/label.h"

enum { PICTURE_AGENTS = 1000 };

typedef struct CurvePoint {
    float step, energy, speed_sum;
} CurvePoint;

/* A view along z from the flock's center: a square of side 2 * half_width, cut 256 ways. */
typedef struct Picture {
    float half_width;
    uint8_t agents[PICTURE_AGENTS][3]; /* x, y, channel */
} Picture;

typedef struct Result {
    uint64_t trial, steps, hash;
    char failure[256]; /* "" unless the trial failed */
    int label;
    double metrics[METRIC_COUNT];
    uint32_t curve_count, picture_count;
    CurvePoint curve[CURVE_SPANS + 1];
    Picture picture;
} Result;
