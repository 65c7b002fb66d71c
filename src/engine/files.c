/* Opening a scene by name, and saving a simulation by extension. */
#include "engine/simulation.h"

#include "base/text.h"
#include "io/checkpoint.h"
#include "io/csv.h"
#include "io/database.h"
#include "io/output.h"
#include "schema/yaml.h"

#include <string.h>
#include <unistd.h>

static volery_status open_checkpoint(const char *path, volery_scene **scene, volery_error *error) {
    TRY(checkpoint_read_scene(path, scene, error));
    const volery_status status = volery_scene_start_from(*scene, path, error);
    (*scene)->resumes = true;
    if (status != VOLERY_OK) {
        volery_scene_free(*scene);
        *scene = NULL;
    }
    return status;
}

volery_status volery_scene_open(const char *name, volery_scene **scene, volery_error *error) {
    *scene = NULL;
    Nearest nearest = {.word = name};
    for (const Builtin *builtin = builtin_scenes; builtin->name; builtin++) {
        if (strcmp(name, builtin->name) == 0)
            return scene_from_text(builtin->text, strlen(builtin->text), name, scene, error);
        nearest_consider(&nearest, builtin->name);
    }
    if (!strpbrk(name, "./") && access(name, F_OK) != 0)
        return BAD_INPUT(error,
                         "'%s' is neither a file nor a built-in scene; the nearest built-in "
                         "scene is '%s'",
                         name, nearest.best);
    if (names_a_trial(name) || has_extension(name, ".db"))
        return database_read_scene(name, scene, error);
    if (has_extension(name, ".npz"))
        return open_checkpoint(name, scene, error);
    if (has_extension(name, ".csv"))
        return BAD_INPUT(error,
                         "%s holds agents, not a scene; name a scene, and give this file as "
                         "its state",
                         name);
    Node *given = NULL;
    TRY(yaml_read_file(name, &given, error));
    return scene_from_tree(given, scene, error);
}

static volery_status check_extension(const char *path, volery_error *error) {
    if (!has_extension(path, ".csv") && !has_extension(path, ".npz"))
        return BAD_INPUT(
            error, "%s: the name must end in .csv for a state, or .npz for a checkpoint", path);
    return VOLERY_OK;
}

volery_status volery_check_output(const char *path, volery_error *error) {
    TRY(check_extension(path, error));
    return output_check(path, error);
}

volery_status volery_save(volery_simulation *simulation, const char *path, volery_error *error) {
    TRY(check_extension(path, error));
    TRY(simulation_fetch(simulation, error));
    const volery_scene *scene = simulation->runner->scene;
    Output output;
    TRY(output_open(&output, path, error));
    volery_status status = VOLERY_OK;
    if (has_extension(path, ".csv"))
        csv_write(output.file, &scene->common.world, &simulation->state);
    else
        status = checkpoint_write(output.file, path, scene, &simulation->state,
                                  simulation->runner->step, error);
    return output_close(&output, status, error);
}
