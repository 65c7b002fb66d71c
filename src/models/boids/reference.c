#include "models/boids/parameters.h"

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static bool sees(const BoidsParameters *p, Neighborhood *around, const Body *other) {
    const double *v = around->self.velocity;
    const double speed = sqrt(dot(v, v));
    if (p->view_angle >= 360 || speed == 0 || other->distance == 0)
        return true;
    const double cosine = dot(other->position, v) / (other->distance * speed);
    const double margin = cosine - cos(p->view_angle / 2 * M_PI / 180);
    return cutoff_decide(&around->cutoffs, margin >= 0, margin);
}

void boids_reference(const Common *common, const void *parameters, Neighborhood *around,
                     double force[3], double velocity[3]) {
    const BoidsParameters *p = parameters;
    double offsets[3] = {0}, velocities[3] = {0}, crowding[3] = {0}, cohering = 0, aligning = 0;
    for (size_t j = 0; j < around->count; j++) {
        const Body *other = &around->neighbors[j];
        if (!sees(p, around, other))
            continue;
        const double r = other->distance;
        const bool coheres = cutoff_within(&around->cutoffs, r, p->cohesion_radius);
        const bool aligns = p->alignment_radius == p->cohesion_radius
                                ? coheres
                                : cutoff_within(&around->cutoffs, r, p->alignment_radius);
        const bool separates = cutoff_within(&around->cutoffs, r, p->separation_radius);
        cohering += coheres;
        aligning += aligns;
        for (int axis = 0; axis < 3; axis++) {
            offsets[axis] += coheres ? other->position[axis] : 0;
            velocities[axis] += aligns ? other->velocity[axis] : 0;
            crowding[axis] += separates ? other->position[axis] : 0;
        }
    }

    const double *v = around->self.velocity;
    for (int axis = 0; axis < 3; axis++) {
        const double c = cohering > 0 ? offsets[axis] / cohering : 0;
        const double a = aligning > 0 ? velocities[axis] / aligning - v[axis] : 0;
        force[axis] = p->cohesion * c + p->alignment * a - p->separation * crowding[axis];
        velocity[axis] = v[axis] + common->dt * force[axis];
    }
    const double speed = sqrt(dot(velocity, velocity));
    const double held = fmin(fmax(speed, p->min_speed), common->max_speed);
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] = speed > 0 ? velocity[axis] * held / speed : 0;

    /* Raising a speed of next to nothing magnifies the rounding of its direction as much. */
    around->cutoffs.ill_conditioned = around->count > 0 && speed < 1e-3 * p->min_speed;
}
