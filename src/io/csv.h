/* State CSVs: id,channel,x,y[,z],vx,vy[,vz]. */
#pragma once

#include "state/state.h"

#include <stdio.h>

volery_status csv_read(const char *path, const Common *common, State *state, volery_error *error);

/* Errors are left on the stream. */
void csv_write(FILE *file, const World *world, const State *state);
