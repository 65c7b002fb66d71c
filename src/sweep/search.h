/* Choosing each trial's genes. They depend on the space, the trial's number and the finished
 * generations before it, so the order in which trials finish changes nothing. */
#pragma once

#include "sweep/space.h"

/* The best points so far: one for each niche of the space's traits, or with no traits the best few.
 */
typedef struct Archive {
    size_t capacity, count;
    uint32_t *niche; /* each member's */
    double *fitness, *genes;

    /* The point whose trials are coming in. */
    size_t trials;
    double totals[METRIC_COUNT];
} Archive;

volery_status archive_create(const Space *space, Archive *archive, volery_error *error);
void archive_free(Archive *archive);

/* Give it every trial, in order. A point counts with the mean of its seeds' metrics. */
void archive_add(const Space *space, Archive *archive, const double *genes, const double *metrics);

void search_genes(const Space *space, const Archive *archive, uint64_t trial, double *genes);

/* All the trials of a grid, or more than MAX_TRIALS if there are too many. */
uint64_t grid_trials(const Space *space);
