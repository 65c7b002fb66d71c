/* Writing a run's metrics to a CSV file as it goes. The file takes its name when the run ends. */
#pragma once

#include "cli/command.h"
#include "io/output.h"

typedef struct Recorder {
    Output output; /* its file is NULL when nothing is recorded */
    uint64_t every;
    uint64_t rows, last_step;
} Recorder;

extern const Option recorder_options[];

/* Checks the options and the file, without touching it. */
volery_status recorder_check(const Arguments *arguments, volery_error *error);

volery_status recorder_open(const Arguments *arguments, const volery_simulation *simulation,
                            Recorder *recorder, volery_error *error);

/* Adds a row for the current step, unless it has one. */
volery_status recorder_add(Recorder *recorder, volery_simulation *simulation, volery_error *error);
volery_status recorder_close(Recorder *recorder, volery_status status, volery_error *error);
