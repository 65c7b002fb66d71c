/* Counts the work of one step from a scene's start, in a build with VOLERY_COUNT_PAIRS. It prints
 * lane slots in the pair loop, bytes read by the force kernel, and ballots, which are mostly
 * stagings.
 *
 *     volery-count-pairs SCENE cpu VECTOR       volery-count-pairs SCENE cuda KERNEL */
#include <volery/volery.h>

#include <emulator.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

extern uint64_t cpu_lane_slots;

int main(int count, char **words) {
    if (count != 4) {
        fputs("usage: volery-count-pairs SCENE cpu|cuda VECTOR|KERNEL\n", stderr);
        return VOLERY_BAD_INPUT;
    }
    const bool cuda = strcmp(words[2], "cuda") == 0;
    const volery_options options = {.backend = words[2],
                                    .vector = cuda ? NULL : words[3],
                                    .kernel = cuda ? words[3] : NULL,
                                    .threads = 1};
    volery_scene *scene = NULL;
    volery_simulation *simulation = NULL;
    volery_error error;
    const bool failed = volery_scene_open(words[1], &scene, &error) ||
                        volery_create(scene, &options, &simulation, &error) ||
                        volery_step(simulation, 1, &error);
    const EmulatorCounts counts = emulator_counts();
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    else
        printf("%" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 " %" PRIu64 "\n",
               counts.lane_slots + cpu_lane_slots, counts.bytes_read, counts.ballots,
               counts.last_blocks, counts.sorted_bits);
    volery_destroy(simulation);
    volery_scene_free(scene);
    return failed;
}
