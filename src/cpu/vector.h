/* Choosing an instruction set at run time. */
#pragma once

#include "cpu/flock.h"

typedef struct VectorPath {
    const char *name;
    bool (*available)(void);
    Pass *(*const *choose_pass)(Shape shape); /* for each model */
} VectorPath;

/* "auto" gives the widest that this processor has. */
volery_status vector_choose(const char *name, const VectorPath **path, volery_error *error);
