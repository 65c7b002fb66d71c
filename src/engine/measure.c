/* Metrics by name. Each group of them is measured when first asked for, once a step. */
#include "analysis/label.h"
#include "engine/simulation.h"

#include <stdlib.h>
#include <string.h>

_Static_assert((int)VOLERY_OBSERVE_EVERY == WATCH_EVERY && (int)VOLERY_OBSERVE_STEPS == WATCH_STEPS,
               "runs and trials are labelled alike");

struct Measurements {
    Metrics metrics;
    uint64_t step;
    bool current;
    Watch watch;
    Histograms histograms;
};

void simulation_forget_metrics(volery_simulation *simulation) {
    if (simulation->measurements) {
        simulation->measurements->current = false;
        simulation->measurements->watch.count = 0;
    }
}

static volery_status prepare(volery_simulation *simulation, volery_error *error) {
    TRY(simulation_check(simulation, error));
    if (!simulation->measurements)
        simulation->measurements = calloc(1, sizeof(Measurements));
    Measurements *known = simulation->measurements;
    if (!known)
        return out_of_memory(error, sizeof(Measurements));
    if (!known->current || known->step != simulation->runner->step)
        known->metrics = metrics_unknown();
    known->step = simulation->runner->step;
    known->current = true;
    return VOLERY_OK;
}

static volery_status measure(volery_simulation *simulation, int metric, volery_error *error) {
    TRY(prepare(simulation, error));
    Measurements *known = simulation->measurements;
    Runner *runner = simulation->runner;
    if (metric >= METRIC_EXCHANGE) {
        const char *label = NULL;
        return volery_label(simulation, &label, error);
    }
    if (!isnan(known->metrics.values[metric]))
        return VOLERY_OK;
    const Gauge gauge = runner_gauge(runner);
    if (metric == METRIC_ENERGY) {
        Energy energy;
        TRY(runner_energy(runner, false, &energy, error));
        metrics_of_energy(runner->scene, &gauge, &energy, &known->metrics);
        return VOLERY_OK;
    }
    Moments moments[MAX_CHANNELS];
    Histograms *histograms = metric >= METRIC_LOSS_2D ? &known->histograms : NULL;
    TRY(runner_sum(runner, &simulation->state, moments, histograms, error));
    metrics_of_moments(runner->scene, &gauge, moments, &known->metrics);
    if (histograms)
        metrics_of_histograms(runner->scene, histograms, &known->metrics);
    return VOLERY_OK;
}

const char *volery_metric_name(const volery_simulation *simulation, size_t index) {
    for (int metric = 0; metric < METRIC_EXCHANGE; metric++)
        if (metric_applies(metric, &simulation->runner->scene->common) && index-- == 0)
            return metric_names[metric];
    return NULL;
}

volery_status volery_metric(volery_simulation *simulation, const char *name, double *value,
                            volery_error *error) {
    int metric = 0;
    TRY(metric_find(name, &metric, error));
    if (!metric_applies(metric, &simulation->runner->scene->common))
        return BAD_INPUT(error, "this scene has too few dimensions or channels for %s", name);
    TRY(measure(simulation, metric, error));
    *value = simulation->measurements->metrics.values[metric];
    return VOLERY_OK;
}

volery_status volery_observe(volery_simulation *simulation, volery_error *error) {
    TRY(measure(simulation, METRIC_SPREAD, error));
    watch_add(&simulation->measurements->watch, simulation->runner->step,
              &simulation->measurements->metrics);
    return VOLERY_OK;
}

volery_status volery_label(volery_simulation *simulation, const char **label, volery_error *error) {
    TRY(volery_observe(simulation, error));
    Measurements *known = simulation->measurements;
    *label = label_names[watch_label(&known->watch, simulation->runner->scene, &known->metrics)];
    return VOLERY_OK;
}
