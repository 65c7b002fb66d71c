#include "cli/command.h"

enum { NAME_SIZE = 512 };

/* The names that the probes give. `why_not` gets the first failure's cause. */
static json_t *cuda_devices(volery_error *why_not) {
    json_t *names = json_array();
    char name[NAME_SIZE];
    volery_options options = {.backend = "cuda"};
    while (volery_probe(&options, name, sizeof name, options.device ? NULL : why_not) ==
           VOLERY_OK) {
        json_array_append_new(names, json_string(name));
        options.device++;
    }
    return names;
}

static json_t *vector_paths(void) {
    const char *const paths[] = {"avx512", "avx2", "portable"};
    json_t *names = json_array();
    char name[NAME_SIZE];
    for (size_t k = 0; k < COUNT_OF(paths); k++)
        if (volery_probe(&(volery_options){.backend = "cpu", .vector = paths[k]}, name, sizeof name,
                         NULL) == VOLERY_OK)
            json_array_append_new(names, json_string(paths[k]));
    return names;
}

static volery_status run(Arguments *arguments, volery_error *error) {
    char cpu[NAME_SIZE];
    TRY(volery_probe(&(volery_options){.backend = "cpu"}, cpu, sizeof cpu, error));
    volery_error why_not = {""};
    json_t *devices = cuda_devices(&why_not), *paths = vector_paths();
    json_t *facts =
        json_pack("{ss ss ss so so ss?}", "version", volery_version(), "build", volery_build(),
                  "cpu", cpu, "vector_paths", paths, "cuda_devices", devices, "cuda_unavailable",
                  *why_not.message ? why_not.message : NULL);
    if (!facts || argument(arguments, "json"))
        return print_json(facts, error);

    printf("volery   %s\nbuild    %s\ncpu      %s\nvector  ", volery_version(), volery_build(),
           cpu);
    for (size_t k = 0; k < json_array_size(paths); k++)
        printf(" %s", json_string_value(json_array_get(paths, k)));
    putchar('\n');
    for (size_t k = 0; k < json_array_size(devices); k++)
        printf("cuda %-4zu%s\n", k, json_string_value(json_array_get(devices, k)));
    if (*why_not.message)
        printf("cuda     unavailable: %s\n", why_not.message);
    json_decref(facts);
    return VOLERY_OK;
}

const Command info_command = {"info",
                              NULL,
                              "the version, the build and the devices",
                              "Prints the version, how it was built, and what it can run on.",
                              (const Option *const[]){json_option, NULL},
                              run};
