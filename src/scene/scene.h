/* A scene: the document as it was given, the same with defaults, and that decoded into structs. */
#pragma once

#include "models/model.h"

enum { SCENE_VERSION = 1 };

struct volery_scene {
    Node *given, *filled;
    size_t model_index;
    const Model *model;
    Common common;
    void *parameters; /* the model's struct */
    char *start_path; /* a file of agents, or NULL for the seeded start */
    bool resumes;     /* go on from that file's step */
};

/* The keys that all models have. */
extern const Parameter common_parameters[];

/* Takes over `given`, whatever the outcome. */
volery_status scene_from_tree(Node *given, volery_scene **scene, volery_error *error);
volery_status scene_from_text(const char *text, size_t length, const char *source,
                              volery_scene **scene, volery_error *error);

/* Start from a zeroed law, and release its tables whatever the outcome. */
volery_status scene_compile(const volery_scene *scene, Law *law, volery_error *error);

/* `set` maps dotted keys to values. These apply them all: to a copy, or to the scene itself. */
volery_status scene_derive(const volery_scene *scene, const Node *set, volery_scene **derived,
                           volery_error *error);
volery_status scene_set_all(volery_scene *scene, const Node *set, volery_error *error);

/* Applies "KEY=VALUE". */
volery_status scene_assign(volery_scene *scene, const char *assignment, volery_error *error);

typedef struct Builtin {
    const char *name, *summary, *text;
} Builtin;

/* Made from scenes/ by the build. It ends with an entry that has no name. */
extern const Builtin builtin_scenes[];

bool builtin_entry(const Builtin *list, size_t index, volery_entry *entry);
