#include "cpu/vector.h"

#include <string.h>

#define MODEL(name)                                                                                \
    Pass *name##_portable(Shape shape);                                                            \
    Pass *name##_avx2(Shape shape);                                                                \
    Pass *name##_avx512(Shape shape);
#include "models.def"
#undef MODEL

#define MODEL(name) name##_portable,
static Pass *(*const portable[])(Shape) = {
#include "models.def"
};
#undef MODEL

static bool always(void) {
    return true;
}

#ifdef __x86_64__

#define MODEL(name) name##_avx2,
static Pass *(*const avx2[])(Shape) = {
#include "models.def"
};
#undef MODEL

#define MODEL(name) name##_avx512,
static Pass *(*const avx512[])(Shape) = {
#include "models.def"
};
#undef MODEL

static bool has_avx2(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
           __builtin_cpu_supports("bmi2");
}

static bool has_avx512(void) {
    return has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
}

static const VectorPath paths[] = {
    {"avx512", has_avx512, avx512}, {"avx2", has_avx2, avx2}, {"portable", always, portable}};

#else

static const VectorPath paths[] = {{"portable", always, portable}};

#endif

volery_status vector_choose(const char *name, const VectorPath **path, volery_error *error) {
    for (size_t index = 0; index < COUNT_OF(paths); index++) {
        *path = &paths[index];
        if ((strcmp(name, "auto") == 0 || strcmp(name, (*path)->name) == 0) && (*path)->available())
            return VOLERY_OK;
    }
    return MACHINE_FAILED(error, "this processor has no %s", name);
}
