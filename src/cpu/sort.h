/* The parallel counting sort that cpu/flock.h describes. */
#pragma once

#include "base/pool.h"
#include "cpu/flock.h"

/* Computes every key of `moved` for the first sort. The pass does it for the later ones. */
void sort_rekey(Flock *flock, Pool *pool);

void sort_by_key(Flock *flock, Pool *pool);
