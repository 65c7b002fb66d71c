/* A scene's life, and reading its values. */
#include "scene/scene.h"

#include "base/number.h"
#include "base/text.h"
#include "models/environment.h"
#include "schema/yaml.h"

#include <stdlib.h>
#include <string.h>

#define MODEL(name) +1
enum {
    MODEL_COUNT = 0
#include "models.def"
};

typedef struct ModelKey {
    const char *names[MODEL_COUNT + 1];
    Parameter table[2];
} ModelKey;

static const Parameter *model_table(ModelKey *key) {
    *key =
        (ModelKey){.table = {{"model", PARAMETER_CHOICE, .fallback = models[0]->name,
                              .help = "The equations", .is_start = true, .choices = key->names}}};
    for (size_t index = 0; index < MODEL_COUNT; index++)
        key->names[index] = models[index]->name;
    return key->table;
}

/* The version and the model decide how the other keys are read, so they are checked first. */
static volery_status find_model(volery_scene *scene, volery_error *error) {
    const Node *version = node_child(scene->given, "version");
    uint64_t number = 0;
    if (version && number_parse_whole(version->text, &number) && number > SCENE_VERSION)
        return BAD_NODE(error, version, "scene version %s needs a newer Volery; this one reads %d",
                        version->text, SCENE_VERSION);
    const Node *name = node_child(scene->given, "model");
    Nearest nearest = {.word = name ? name->text : models[0]->name};
    for (size_t index = 0; index < MODEL_COUNT; index++) {
        scene->model_index = index;
        scene->model = models[index];
        if (strcmp(nearest.word, scene->model->name) == 0)
            return VOLERY_OK;
        nearest_consider(&nearest, scene->model->name);
    }
    return BAD_NODE(error, name, "unknown model '%s'; the nearest known model is '%s'",
                    nearest.word, nearest.best);
}

static volery_status resolve(volery_scene *scene, volery_error *error) {
    TRY(find_model(scene, error));
    const Model *model = scene->model;
    ModelKey key;
    const Parameter *tables[] = {model_table(&key), common_parameters, model->parameters,
                                 model->has_environment ? environment_parameters : NULL, NULL};
    Node *defaults = NULL;
    TRY(yaml_read(model->defaults, strlen(model->defaults), NULL, &defaults, error));
    const volery_status status =
        parameters_fill(tables, scene->given, defaults, &scene->filled, error);
    node_free(defaults);
    TRY(status);
    scene->parameters = calloc(1, model->parameter_bytes);
    if (!scene->parameters)
        return out_of_memory(error, model->parameter_bytes);
    parameters_decode(common_parameters, scene->filled, &scene->common);
    parameters_decode(environment_parameters, scene->filled, &scene->common);
    scene->common.remembers = model->remembers;
    parameters_decode(model->parameters, scene->filled, scene->parameters);
    return VOLERY_OK;
}

volery_status scene_from_tree(Node *given, volery_scene **scene, volery_error *error) {
    *scene = given ? calloc(1, sizeof **scene) : NULL;
    if (!*scene) {
        node_free(given);
        return out_of_memory(error, sizeof **scene);
    }
    (*scene)->given = given;
    const volery_status status = resolve(*scene, error);
    if (status != VOLERY_OK) {
        volery_scene_free(*scene);
        *scene = NULL;
    }
    return status;
}

volery_status scene_from_text(const char *text, size_t length, const char *source,
                              volery_scene **scene, volery_error *error) {
    Node *given = NULL;
    *scene = NULL;
    TRY(yaml_read(text, length, source, &given, error));
    return scene_from_tree(given, scene, error);
}

volery_status volery_scene_parse(const char *yaml, volery_scene **scene, volery_error *error) {
    return scene_from_text(yaml, strlen(yaml), "scene", scene, error);
}

volery_status volery_scene_copy(const volery_scene *scene, volery_scene **copy,
                                volery_error *error) {
    TRY(scene_from_tree(node_clone(scene->given, ""), copy, error));
    const volery_status status = volery_scene_start_from(*copy, scene->start_path, error);
    (*copy)->resumes = scene->resumes;
    if (status != VOLERY_OK) {
        volery_scene_free(*copy);
        *copy = NULL;
    }
    return status;
}

void volery_scene_free(volery_scene *scene) {
    if (!scene)
        return;
    node_free(scene->given);
    node_free(scene->filled);
    free(scene->parameters);
    free(scene->start_path);
    free(scene);
}

volery_status volery_scene_start_from(volery_scene *scene, const char *path, volery_error *error) {
    char *copy = path ? strdup(path) : NULL;
    if (path && !copy)
        return out_of_memory(error, strlen(path));
    free(scene->start_path);
    scene->start_path = copy;
    scene->resumes = false;
    return VOLERY_OK;
}

volery_status scene_compile(const volery_scene *scene, Law *law, volery_error *error) {
    TRY(scene->model->compile(&scene->common, scene->parameters, law, error));
    return environment_compile(&scene->common, scene->model->reach(scene->parameters), law, error);
}

const char *volery_scene_model(const volery_scene *scene) {
    return scene->model->name;
}

volery_status volery_scene_get(const volery_scene *scene, const char *key, char **yaml,
                               volery_error *error) {
    const Node *node = node_find(scene->filled, key);
    if (!node)
        return BAD_INPUT(error, "the scene has no key '%s'", key);
    return yaml_write(node, *key != '\0', yaml, error);
}

volery_status volery_scene_number(const volery_scene *scene, const char *key, double *value,
                                  volery_error *error) {
    const Node *node = node_find(scene->filled, key);
    if (!node || !number_parse(node->text, value))
        return BAD_INPUT(error, "the scene has no number under the key '%s'", key);
    return VOLERY_OK;
}

volery_status volery_scene_visit(const volery_scene *scene, ParameterVisitor *visit, void *context,
                                 volery_error *error) {
    ModelKey key;
    TRY(parameters_visit(model_table(&key), scene->filled, "", visit, context, error));
    TRY(parameters_visit(common_parameters, scene->filled, "", visit, context, error));
    TRY(parameters_visit(scene->model->parameters, scene->filled, "", visit, context, error));
    return parameters_visit(environment_parameters, scene->filled, "", visit, context, error);
}

bool builtin_entry(const Builtin *list, size_t index, volery_entry *entry) {
    for (; list->name; list++)
        if (index-- == 0) {
            *entry = (volery_entry){list->name, list->summary};
            return true;
        }
    return false;
}

bool volery_builtin_scene(size_t index, volery_entry *entry) {
    return builtin_entry(builtin_scenes, index, entry);
}

bool volery_model(size_t index, volery_entry *entry) {
    if (index < MODEL_COUNT)
        *entry = (volery_entry){models[index]->name, models[index]->summary};
    return index < MODEL_COUNT;
}
