/* Steps a small flock, and prints where its first agent ends. */
#include <volery/volery.h>

#include <inttypes.h>
#include <stdio.h>

int main(void) {
    static double position[500][2];
    volery_scene *scene = NULL;
    volery_simulation *flock = NULL;
    volery_error error;
    uint64_t hash = 0;

    const bool failed =
        volery_scene_open("swap", &scene, &error) ||
        volery_scene_set(scene, "agents.count", "500", &error) ||
        volery_create(scene, NULL, &flock, &error) || volery_step(flock, 100, &error) ||
        volery_read_agents(flock, &(volery_agents){.position = position[0]}, &error) ||
        volery_state_hash(flock, &hash, &error);
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    else
        printf("on %s, agent 0 is at (%.6f, %.6f); the state's hash is %016" PRIx64 "\n",
               volery_backend(flock), position[0][0], position[0][1], hash);

    volery_destroy(flock);
    volery_scene_free(scene);
    return failed;
}
