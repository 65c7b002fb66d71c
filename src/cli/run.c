#include "cli/progress.h"
#include "cli/setup.h"
#include "cli/summary.h"

#include <inttypes.h>
#include <string.h>

static volery_status step_and_save(Arguments *arguments, volery_simulation *simulation,
                                   volery_error *error) {
    catch_interrupts();
    Progress progress = progress_start(steps_wanted(simulation), "steps");
    TRY(progress_step(&progress, simulation, progress.total, error));
    progress_clear(&progress);
    if (interrupted()) {
        fprintf(stderr, "volery: interrupted at step %" PRIu64 "\n",
                volery_current_step(simulation));
        arguments->exit_code = EXIT_INTERRUPTED;
    }
    EACH_SETTING (out, arguments, "out")
        TRY(volery_save(simulation, out->value, error));
    json_t *summary = NULL;
    TRY(summary_make(simulation, progress.done, progress.stepping, &summary, error));
    return summary_print(arguments, summary, error);
}

static volery_status run(Arguments *arguments, volery_error *error) {
    EACH_SETTING (out, arguments, "out")
        TRY(volery_check_output(out->value, error));
    return with_simulation(arguments, step_and_save, error);
}

static const Option options[] = {
    {"out", "FILE", "write the result: .csv a state, .npz a checkpoint; may be repeated"}, {0}};

const Command run_command = {
    "run",
    "SCENE",
    "step it, and print a summary",
    "Steps a scene and prints a summary. Ctrl-C stops after the current step, writes what\n"
    "--out asked for, and exits with 130.",
    (const Option *const[]){scene_options, state_option, options, machine_options, json_option,
                            NULL},
    run};
