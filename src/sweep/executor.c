#include "sweep/executor.h"

#include "engine/simulation.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A batch is several times the blocks that a large GPU holds at once. A world with more agents than
 * one block serves well gets the whole GPU, by itself. */
enum {
    BATCH_WORLDS = 1024,
    BATCH_AGENTS = 2000000,
    BATCH_TABLE_BYTES = 256 << 20,
    LARGEST_IN_BATCH = 16384,
    TRIALS_PER_THREAD = 64
};

typedef struct Work {
    const Executor *executor;
    const Round *round;
    Listener listener;
    volery_options options; /* for one trial */
    pthread_mutex_t mutex;
    bool stop;
    volery_status status;
    volery_error error;

    uint32_t first, prepared; /* the batch's first trial in the round; how many it has */
    Trial *batch[BATCH_WORLDS];
} Work;

/* Keeps the first failure of the machine or the listener. Call it with the mutex held. */
static void note_status(Work *work, volery_status status, const volery_error *error) {
    if (status != VOLERY_OK && work->status == VOLERY_OK) {
        work->status = status;
        work->error = *error;
    }
    work->stop |= status != VOLERY_OK;
}

static bool go_on(void *context) {
    Work *work = context;
    volery_error error;
    pthread_mutex_lock(&work->mutex);
    if (work->status == VOLERY_OK)
        note_status(work, work->listener.pulse(work->listener.context, &work->stop, &error),
                    &error);
    const bool stop = work->stop;
    pthread_mutex_unlock(&work->mutex);
    return !stop;
}

/* A scene that is refused is a failed trial. A machine that fails stops the sweep, to be resumed.
 */
static void conclude(Work *work, uint32_t index, const Trial *trial, volery_status status,
                     volery_error *error) {
    Result result = {.trial = work->round->numbers[index]};
    const bool finished = status == VOLERY_OK && trial->sample_count;
    for (int metric = 0; metric < METRIC_COUNT; metric++)
        result.metrics[metric] = NAN;
    if (finished)
        trial_summarize(trial, &result);
    else if (status == VOLERY_BAD_INPUT)
        snprintf(result.failure, sizeof result.failure, "%.255s", error->message);
    pthread_mutex_lock(&work->mutex);
    if ((finished || status == VOLERY_BAD_INPUT) && work->status == VOLERY_OK)
        status = work->listener.deliver(work->listener.context, &result, error);
    note_status(work, status, error);
    pthread_mutex_unlock(&work->mutex);
}

static volery_status make_trial(const Work *work, uint32_t index, Trial **trial,
                                volery_error *error) {
    const Space *space = work->executor->space;
    volery_scene *scene = NULL;
    TRY(space_scene(space, work->round->genes + index * space->axis_count,
                    work->round->numbers[index], &scene, NULL, error));
    return trial_create(scene, space->stop_early, trial, error);
}

static void run_alone(void *context, uint32_t index, int worker) {
    (void)worker;
    Work *work = context;
    if (!go_on(work))
        return;
    Trial *trial = NULL;
    volery_error error;
    volery_status status = make_trial(work, index, &trial, &error);
    if (status == VOLERY_OK)
        status = trial_run(trial, work->executor->backend, &work->options, (Heartbeat){go_on, work},
                           &error);
    conclude(work, index, trial, status, &error);
    trial_free(trial);
}

static void prepare_for_batch(void *context, uint32_t index, int worker) {
    (void)worker;
    Work *work = context;
    const uint32_t place = work->prepared + index;
    Trial *trial = NULL;
    volery_error error;
    volery_status status = make_trial(work, work->first + place, &trial, &error);
    if (status == VOLERY_OK)
        status = scene_compile(trial->scene, &trial->law, &error);
    work->batch[place] = status == VOLERY_OK ? trial : NULL;
    if (status != VOLERY_OK) {
        conclude(work, work->first + place, trial, status, &error);
        trial_free(trial);
    }
}

static void conclude_in_batch(void *context, uint32_t place, int worker) {
    (void)worker;
    Work *work = context;
    volery_error error;
    if (work->batch[place])
        conclude(work, work->first + place, work->batch[place], VOLERY_OK, &error);
    trial_free(work->batch[place]);
}

/* Takes up to `most` trials, and fewer if their tables are large, as a crowd's maps are. */
static void run_batch(Work *work, uint32_t most) {
    const Executor *executor = work->executor;
    const uint32_t threads = (uint32_t)executor->options.threads;
    Trial *ready[BATCH_WORLDS];
    uint32_t ready_count = 0;
    size_t table_bytes = 0;
    for (work->prepared = 0; work->prepared < most && table_bytes < BATCH_TABLE_BYTES;) {
        const uint32_t end = most - work->prepared < threads ? most : work->prepared + threads;
        pool_run(executor->pool, end - work->prepared, prepare_for_batch, work);
        for (; work->prepared < end; work->prepared++)
            if (work->batch[work->prepared]) {
                ready[ready_count++] = work->batch[work->prepared];
                table_bytes += work->batch[work->prepared]->law.table_bytes;
            }
    }
    volery_error error;
    if (ready_count)
        note_status(work,
                    executor->backend->run_trials(&work->options, ready, ready_count,
                                                  (Heartbeat){go_on, work}, &error),
                    &error);
    pool_run(executor->pool, work->prepared, conclude_in_batch, work);
}

/* The most agents that a trial of the space can have. */
static double most_agents(const Space *space) {
    double most = (double)space->base->common.agents.count;
    for (const Axis *axis = space->axes; axis < space->axes + space->axis_count; axis++)
        for (const Node *key = axis->keys->first; key; key = key->next) {
            const bool whole_map = strcmp(key->text, "agents") == 0;
            if (!whole_map && strcmp(key->text, "agents.count") != 0)
                continue;
            most = axis->values ? 1 : axis->range.to;
            for (const Node *value = axis->values ? axis->values->first : NULL; value;
                 value = value->next)
                most = fmax(most,
                            strtod((whole_map ? node_child(value, "count") : value)->text, NULL));
        }
    return most;
}

/* 0 if trials run one by one. */
static uint32_t batch_size(const Executor *executor) {
    const double agents = most_agents(executor->space);
    if (!executor->backend->run_trials || agents > LARGEST_IN_BATCH)
        return 0;
    return (uint32_t)fmin(BATCH_WORLDS, BATCH_AGENTS / agents);
}

uint32_t executor_appetite(const Executor *executor) {
    const uint32_t batch = batch_size(executor);
    return batch ? batch : TRIALS_PER_THREAD * (uint32_t)executor->options.threads;
}

volery_status executor_run(const Executor *executor, const Round *round, Listener listener,
                           volery_error *error) {
    Work work = {executor, round, listener, executor->options, PTHREAD_MUTEX_INITIALIZER};
    const uint32_t batch = batch_size(executor);
    if (batch) {
        for (; work.first < round->count && go_on(&work); work.first += work.prepared)
            run_batch(&work, round->count - work.first < batch ? round->count - work.first : batch);
    } else if (executor->backend->run_trials) {
        for (uint32_t index = 0; index < round->count; index++)
            run_alone(&work, index, 0);
    } else if (round->count) {
        /* Threads that would have no trial of their own help with the others'. */
        const int share = executor->options.threads / (int)round->count;
        work.options.threads = share > 1 ? share : 1;
        pool_run(executor->pool, round->count, run_alone, &work);
    }
    go_on(&work);
    pthread_mutex_destroy(&work.mutex);
    if (work.status != VOLERY_OK && error)
        *error = work.error;
    return work.status;
}

/* "auto" tries the base scene on the GPU, if that scene stands by itself. */
static volery_status choose(Executor *executor, volery_error *error) {
    const volery_scene *base = executor->space->base;
    const size_t few = base->common.agents.count < 1000 ? base->common.agents.count : 1000;
    State state = {0};
    const bool seeded = volery_scene_check(base, NULL) == VOLERY_OK &&
                        state_seed(&state, base, few, NULL) == VOLERY_OK;
    const volery_status status = choose_backend(&executor->options, base, seeded ? &state : NULL,
                                                &executor->backend, &executor->why_not_cuda);
    state_free(&state);
    return status == VOLERY_OK && executor->backend
               ? VOLERY_OK
               : BAD_INPUT(error, "%s", executor->why_not_cuda.message);
}

volery_status executor_create(const Space *space, const volery_options *options, Executor *executor,
                              volery_error *error) {
    *executor = (Executor){.space = space};
    TRY(options_settle(options, &executor->options, error));
    executor->backend = backend_named(executor->options.backend);
    if (!executor->backend)
        TRY(choose(executor, error));
    TRY(executor->backend->probe(&executor->options, executor->device, error));
    return pool_create(executor->options.threads, &executor->pool, error);
}

void executor_free(Executor *executor) {
    pool_destroy(executor->pool);
}
