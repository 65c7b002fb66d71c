#include "cli/recorder.h"

#include "base/number.h"
#include "base/text.h"

#include <errno.h>
#include <inttypes.h>

const Option recorder_options[] = {
    {"metrics", "FILE.csv", "record the metrics, from the first step to the last"},
    {"every", "N", "steps between records (default: 1)"},
    {0}};

volery_status recorder_check(const Arguments *arguments, volery_error *error) {
    const char *path = argument(arguments, "metrics");
    if (path && !has_extension(path, ".csv"))
        return BAD_INPUT(error, "%s: the name for --metrics must end in .csv", path);
    return path ? output_check(path, error) : VOLERY_OK;
}

volery_status recorder_open(const Arguments *arguments, const volery_simulation *simulation,
                            Recorder *recorder, volery_error *error) {
    *recorder = (Recorder){.every = 1};
    TRY(argument_whole(arguments, "every", 1, 1ULL << 53, &recorder->every, error));
    if (!argument(arguments, "metrics"))
        return VOLERY_OK;
    TRY(output_open(&recorder->output, argument(arguments, "metrics"), error));
    fputs("step", recorder->output.file);
    for (size_t index = 0; volery_metric_name(simulation, index); index++)
        fprintf(recorder->output.file, ",%s", volery_metric_name(simulation, index));
    fputc('\n', recorder->output.file);
    return VOLERY_OK;
}

volery_status recorder_add(Recorder *recorder, volery_simulation *simulation, volery_error *error) {
    FILE *file = recorder->output.file;
    const uint64_t step = volery_current_step(simulation);
    if (!file || (recorder->rows && recorder->last_step == step))
        return VOLERY_OK;
    recorder->rows++;
    recorder->last_step = step;
    fprintf(file, "%" PRIu64, step);
    for (size_t index = 0; volery_metric_name(simulation, index); index++) {
        double value = 0;
        char text[NUMBER_SIZE];
        TRY(volery_metric(simulation, volery_metric_name(simulation, index), &value, error));
        number_format(text, value, 9);
        fprintf(file, ",%s", text);
    }
    fputc('\n', file);
    return ferror(file) ? file_error(error, errno, "write", recorder->output.name) : VOLERY_OK;
}

volery_status recorder_close(Recorder *recorder, volery_status status, volery_error *error) {
    return recorder->output.file ? output_close(&recorder->output, status, error) : status;
}
