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

typedef struct BuiltinScene {
    const char *name, *summary, *text;
} BuiltinScene;

/* Made from scenes/ by the build. It ends with an entry that has no name. */
extern const BuiltinScene builtin_scenes[];
