/* Prints the best times, in seconds, of the Shapiro-Wilk and Shapiro-Francia tests of n values: from_c N. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <normscores.h>

enum { rounds = 200, calls = 50 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + 1e-9 * time.tv_nsec;
}

int main(int count, char **arguments) {
    const int n = count == 2 ? atoi(arguments[1]) : 0;
    double *x = malloc(n * sizeof *x), best[2] = {INFINITY, INFINITY}, statistic, pvalue;

    for (int k = 0; k < n; k++) x[k] = log((k + 0.5) / (n - k - 0.5));
    for (int round = 0; round < 2 * rounds; round++) {
        const double start = now();
        for (int call = 0; call < calls; call++)
            if ((round % 2 ? normscores_shapiro_francia : normscores_shapiro_wilk)(
                    n, x, NORMSCORES_METHOD_EXACT, 0, 0, 0, &statistic, &pvalue))
                return 1;
        best[round % 2] = fmin(best[round % 2], (now() - start) / calls);
    }
    printf("%g %g\n", best[0], best[1]);
    free(x);
    return 0;
}
