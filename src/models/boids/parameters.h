#pragma once

#include "models/model.h"

typedef struct BoidsParameters {
    double min_speed, view_angle;
    double cohesion, cohesion_radius;
    double alignment, alignment_radius;
    double separation, separation_radius;
} BoidsParameters;

void boids_reference(const Common *common, const void *parameters, Neighborhood *around,
                     double force[3], double velocity[3]);
