/* volery-mpi: a sweep over several processes. `volery sweep` becomes this under mpirun or srun.
 *
 * Rank 0 alone plans the rounds and touches the database. It deals each round out, runs its own
 * share, and stores the others' results between its steps. An error in MPI itself ends the job. */
#include "base/random.h"
#include "cli/helper.h"
#include "cli/sweeping.h"
#include "sweep/sweep.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { LEADER = 0 };
enum { TAG_NUMBERS, TAG_GENES, TAG_STOP, TAG_RESULT, TAG_DONE, TAG_LEAVE };

typedef struct Outcome {
    volery_status status;
    volery_error error;
} Outcome;

typedef struct Team {
    int rank, size;
    Workshop workshop;
    uint32_t *appetites; /* of each rank */

    /* The leader's, during a round. */
    Listener listener;
    int busy;
    bool stop_sent;
    Outcome outcome; /* the first failure */
} Team;

/* MPI's own waits spin, on a processor that another rank may need. */
static MPI_Status await_message(void) {
    MPI_Status message;
    for (int arrived = 0;; nanosleep(&(struct timespec){.tv_nsec = 200000}, NULL)) {
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &message);
        if (arrived)
            return message;
    }
}

static void receive(void *data, size_t bytes, int source, int tag) {
    MPI_Recv(data, (int)bytes, MPI_BYTE, source, tag, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
}

static void send(const void *data, size_t bytes, int rank, int tag) {
    MPI_Send(data, (int)bytes, MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

/* ---- The leader ---- */

static void note(Team *team, const Outcome *outcome) {
    if (team->outcome.status == VOLERY_OK)
        team->outcome = *outcome;
}

static void take_message(Team *team, const MPI_Status *message) {
    Outcome outcome = {VOLERY_OK};
    if (message->MPI_TAG == TAG_DONE) {
        receive(&outcome, sizeof outcome, message->MPI_SOURCE, TAG_DONE);
        error_prefix(&outcome.error, "rank %d", message->MPI_SOURCE);
        team->busy--;
    } else {
        Result result;
        receive(&result, sizeof result, message->MPI_SOURCE, TAG_RESULT);
        if (team->outcome.status == VOLERY_OK)
            outcome.status =
                team->listener.deliver(team->listener.context, &result, &outcome.error);
    }
    note(team, &outcome);
}

static volery_status lead_deliver(void *context, const Result *result, volery_error *error) {
    const Team *team = context;
    return team->listener.deliver(team->listener.context, result, error);
}

static volery_status lead_pulse(void *context, bool *stop, volery_error *error) {
    (void)error;
    Team *team = context;
    for (int arrived = 1; arrived;) {
        MPI_Status message;
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &message);
        if (arrived)
            take_message(team, &message);
    }
    Outcome outcome = {VOLERY_OK};
    if (team->outcome.status == VOLERY_OK)
        outcome.status = team->listener.pulse(team->listener.context, stop, &outcome.error);
    note(team, &outcome);
    *stop |= team->outcome.status != VOLERY_OK;
    for (int rank = 1; *stop && !team->stop_sent && rank < team->size; rank++)
        send(NULL, 0, rank, TAG_STOP);
    team->stop_sent |= *stop;
    return VOLERY_OK;
}

static uint64_t appetite_of(const Team *team, int ranks) {
    uint64_t total = 0;
    for (int rank = 0; rank < ranks; rank++)
        total += team->appetites[rank];
    return total;
}

/* Each rank's share is in proportion to its appetite. */
static Round share_of(const Team *team, const Round *round, int rank) {
    const uint64_t total = appetite_of(team, team->size);
    const uint64_t first = round->count * appetite_of(team, rank) / total;
    const uint64_t end = round->count * appetite_of(team, rank + 1) / total;
    return (Round){(uint32_t)(end - first), round->numbers + first,
                   round->genes + first * team->workshop.space->axis_count};
}

static volery_status lead_round(void *context, const Round *round, Listener listener,
                                volery_error *error) {
    Team *team = context;
    team->listener = listener;
    for (int rank = 1; rank < team->size; rank++, team->busy++) {
        const Round share = share_of(team, round, rank);
        send(share.numbers, share.count * sizeof(uint64_t), rank, TAG_NUMBERS);
        send(share.genes, share.count * team->workshop.space->axis_count * sizeof(double), rank,
             TAG_GENES);
    }
    const Round own = share_of(team, round, LEADER);
    Outcome outcome = {VOLERY_OK};
    outcome.status = executor_run(&team->workshop.executor, &own,
                                  (Listener){lead_deliver, lead_pulse, team}, &outcome.error);
    note(team, &outcome);
    for (bool stop = false; team->busy; nanosleep(&(struct timespec){.tv_nsec = 200000}, NULL))
        lead_pulse(team, &stop, NULL);
    *error = team->outcome.error;
    return team->outcome.status;
}

/* ---- The others ---- */

static volery_status follow_deliver(void *context, const Result *result, volery_error *error) {
    (void)context, (void)error;
    send(result, sizeof *result, LEADER, TAG_RESULT);
    return VOLERY_OK;
}

static volery_status follow_pulse(void *context, bool *stop, volery_error *error) {
    (void)context, (void)error;
    int arrived = 0;
    MPI_Iprobe(LEADER, TAG_STOP, MPI_COMM_WORLD, &arrived, MPI_STATUS_IGNORE);
    *stop |= arrived != 0;
    return VOLERY_OK;
}

/* Rounding can make a share one trial more than the appetite. */
static volery_status follow(Team *team, volery_error *error) {
    const size_t most = team->appetites[team->rank] + 1,
                 gene_bytes = most * team->workshop.space->axis_count * sizeof(double);
    Round round = {0, calloc(most, sizeof(uint64_t)), calloc(gene_bytes + 1, 1)};
    const volery_status status =
        round.numbers && round.genes ? VOLERY_OK : out_of_memory(error, gene_bytes);
    for (int tag = 0; status == VOLERY_OK && tag != TAG_LEAVE;) {
        const MPI_Status message = await_message();
        int bytes = 0;
        tag = message.MPI_TAG;
        MPI_Get_count(&message, MPI_BYTE, &bytes);
        receive(round.numbers, most * sizeof(uint64_t), LEADER, tag);
        if (tag != TAG_NUMBERS)
            continue;
        round.count = (uint32_t)((size_t)bytes / sizeof(uint64_t));
        receive(round.genes, gene_bytes, LEADER, TAG_GENES);
        Outcome outcome = {VOLERY_OK};
        outcome.status =
            executor_run(&team->workshop.executor, &round,
                         (Listener){follow_deliver, follow_pulse, NULL}, &outcome.error);
        send(&outcome, sizeof outcome, LEADER, TAG_DONE);
    }
    free(round.numbers);
    free(round.genes);
    return status;
}

/* ---- Setting up ---- */

/* The ranks of one machine take its GPUs in turn, starting from --device. */
static void share_machine(volery_options *options) {
    MPI_Comm machine;
    int local_rank = 0, devices = 0;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_rank(machine, &local_rank);
    MPI_Comm_free(&machine);
    if (options->backend && strcmp(options->backend, "auto") != 0 &&
        strcmp(options->backend, "cuda") != 0)
        return;
    char name[DEVICE_NAME_SIZE];
    while (volery_probe(&(volery_options){.backend = "cuda", .device = devices}, name, sizeof name,
                        NULL) == VOLERY_OK)
        devices++;
    if (devices > 0 && options->device < devices)
        options->device = (options->device + local_rank) % devices;
}

/* Each rank reads the space for itself, and might have read another file. */
static volery_status check_same_space(const Space *space, volery_error *error) {
    char *texts[2] = {0};
    volery_status status = space_describe(space, &texts[0], error);
    if (status == VOLERY_OK)
        status = volery_scene_get(space->base, "", &texts[1], error);
    uint64_t own = 0;
    for (int k = 0; k < 2; k++) {
        for (const char *c = texts[k]; c && *c; c++)
            own = scramble(own ^ (unsigned char)*c);
        free(texts[k]);
    }
    uint64_t leaders = own;
    MPI_Bcast(&leaders, 1, MPI_UINT64_T, LEADER, MPI_COMM_WORLD);
    TRY(status);
    return own == leaders ? VOLERY_OK
                          : BAD_INPUT(error, "this rank's space is not the same as rank 0's");
}

static volery_status work_together(Team *team, const char *database,
                                   const volery_sweep_options *options,
                                   volery_sweep_progress *result, volery_error *error) {
    TRY(check_same_space(team->workshop.space, error));
    team->appetites = calloc((size_t)team->size, sizeof *team->appetites);
    if (!team->appetites)
        return out_of_memory(error, (size_t)team->size * sizeof *team->appetites);
    const uint32_t appetite = executor_appetite(&team->workshop.executor);
    MPI_Allgather(&appetite, 1, MPI_UINT32_T, team->appetites, 1, MPI_UINT32_T, MPI_COMM_WORLD);
    if (team->rank != LEADER)
        return follow(team, error);
    const Crew crew = {(uint32_t)appetite_of(team, team->size), lead_round, team};
    const volery_status status =
        sweep_conduct(&team->workshop, crew, database, options, result, error);
    for (int rank = 1; rank < team->size; rank++)
        send(NULL, 0, rank, TAG_LEAVE);
    return status;
}

static volery_status sweep_together(const char *space, const char *database,
                                    const volery_sweep_options *given,
                                    volery_sweep_progress *result, volery_error *error) {
    Team team = {0};
    MPI_Comm_rank(MPI_COMM_WORLD, &team.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &team.size);
    volery_sweep_options options = *given;
    share_machine(&options.machine);
    volery_status status = workshop_open(space, &options, &team.workshop, error);
    if (status == VOLERY_OK)
        status = work_together(&team, database, &options, result, error);
    workshop_close(&team.workshop);
    free(team.appetites);
    return status;
}

/* A rank that fails leaves without finalizing, since the others may be waiting for it. The launcher
 * then ends them, and reports its exit code. */
static volery_status run(Arguments *arguments, volery_error *error) {
    int provided = 0, rank = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED)
        return MACHINE_FAILED(error, "this MPI library does not support threads");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    TRY(sweep_with(sweep_together, rank == LEADER, arguments, error));
    MPI_Finalize();
    return VOLERY_OK;
}

int main(int count, char **words) {
    Command command = sweep_command;
    command.run = run;
    return helper_main((const Command *const[]){&command, NULL}, count, words);
}
