#include "scene/scene.h"

static const Parameter side = {"", PARAMETER_NUMBER, .limits = {SMALLEST, LARGEST},
                               .help = "The length of a side"};

static const Parameter world[] = {{FIELD(LIST, World, size),
                                   "[1, 1]",
                                   {2, 3},
                                   .help = "Two or three lengths",
                                   .members = &side,
                                   .stride = sizeof(double),
                                   .count_offset = offsetof(World, dimensions)},
                                  {FIELD(CHOICE, World, boundary), "wrap",
                                   .help = "What the edges do",
                                   .choices = (const char *const[]){"wrap", "bounce", NULL}},
                                  {0}};

#define START(kind, field) .is_start = true, FIELD(kind, Population, field)

static const Parameter agents[] = {
    {START(WHOLE, count), "1000", {1, MAX_AGENTS}, {1, 200000}, "How many agents"},
    {START(WHOLE, channels), "1", {1, MAX_CHANNELS}, {1, MAX_CHANNELS}, "Kinds, dealt in turn"},
    {START(CHOICE, start), "uniform", .help = "All over the world, or in a disc at its center",
     .choices = (const char *const[]){"uniform", "disc", NULL}},
    {START(NUMBER, start_radius), "0.07", {0, LARGEST}, .help = "The disc's radius"},
    {START(NUMBER, start_speed), "0.005", {0, LARGEST}, .help = "The bound on each component"},
    {0}};

static const Parameter target[] = {
    {FIELD(NUMBER, Target, inner),
     "1",
     {0, 1e6},
     {0, 5},
     "The losses' target is flat to here, in radii"},
    {FIELD(NUMBER, Target, outer), "2", {1e-3, 1e6}, {0.1, 10}, "And falls to nothing here"},
    {0}};

const Parameter common_parameters[] = {
    {FIELD(WHOLE, Common, version), "1", {1, SCENE_VERSION}, .help = "The scene format's version"},
    {FIELD(WHOLE, Common, seed), "1", {0, 0x1p64}, .help = "Sets the start", .is_start = true},
    {FIELD(WHOLE, Common, steps), "1000", {0, 0x1p53}, .help = "How many steps a run takes"},
    {FIELD(GROUP, Common, world), .members = world},
    {FIELD(GROUP, Common, agents), .members = agents},
    {FIELD(GROUP, Common, target), .members = target},
    {FIELD(NUMBER, Common, dt), "0.25", {SMALLEST, 1e6}, {0.01, 1}, "The time that a step covers"},
    {FIELD(NUMBER, Common, max_speed), "0.05", {SMALLEST, LARGEST}, .help = "The speed limit"},
    {0}};
