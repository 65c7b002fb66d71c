/* A cosine with the same bits on every machine, which libm's does not promise. */
#pragma once

/* cos(pi x) for |x| <= 1, as the Taylor series of sin(pi (1/2 - |x|)). The error is under 1e-15. */
static inline double cos_pi(double x) {
    const double angle = 3.14159265358979323846 * (0.5 - (x < 0 ? -x : x));
    double sum = 1;
    for (int n = 20; n > 0; n -= 2)
        sum = 1 - sum * (angle * angle * (1.0 / (n * (n + 1))));
    return angle * sum;
}
