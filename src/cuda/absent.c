/* The CUDA back end of a build with no toolkit. Nothing gets past its probe. */
#include "backend/backend.h"

static volery_status probe(const volery_options *options, char name[DEVICE_NAME_SIZE],
                           volery_error *error) {
    (void)options;
    name[0] = '\0';
    return MACHINE_FAILED(error, "this build was made without the CUDA toolkit");
}

const Backend cuda_backend = {.name = "cuda", .probe = probe};
