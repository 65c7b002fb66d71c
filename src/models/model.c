#include "models/model.h"

#define MODEL(name) extern const Model name##_model;
#include "models.def"
#undef MODEL

#define MODEL(name) &name##_model,
const Model *const models[] = {
#include "models.def"
};

const size_t model_count = COUNT_OF(models);

volery_status check_gain(const Common *common, double acceleration, const char *rule,
                         volery_error *error) {
    const double gain = fabs(acceleration) * common->dt / common->max_speed;
    if (gain > 1e15)
        return BAD_INPUT(error,
                         "%s is too strong: one neighbor could change a velocity by %.3g times "
                         "max_speed in a step, and the limit is 1e15",
                         rule, gain);
    return VOLERY_OK;
}
