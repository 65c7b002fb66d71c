#include "viewer/facts.h"

#include "cli/setup.h"

#include <stdlib.h>
#include <string.h>

volery_status facts_read(const volery_scene *scene, Facts *facts, volery_error *error) {
    char *boundary = NULL;
    TRY(volery_scene_get(scene, "world.boundary", &boundary, error));
    *facts =
        (Facts){.channels = (uint32_t)scene_value(scene, "agents.channels"),
                .wraps = strstr(boundary, "wrap") != NULL,
                .size = {scene_value(scene, "world.size.0"), scene_value(scene, "world.size.1"),
                         scene_value(scene, "world.size.2")},
                .reach = volery_scene_reach(scene),
                .max_speed = scene_value(scene, "max_speed"),
                .dt = scene_value(scene, "dt")};
    facts->dimensions = facts->size[2] > 0 ? 3 : 2;
    free(boundary);
    facts->has_environment =
        volery_scene_number(scene, "environment.noise", &(double){0}, NULL) == VOLERY_OK;
    return VOLERY_OK;
}
