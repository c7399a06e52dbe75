/* Prints n and the median times, in seconds, of the exact scores, NSCOR2 and Blom's scores, for each n from 10 to
 * 2000. The sizes come in a scattered order, so that every call has a new one. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include <normscores.h>

enum { least = 10, most = 2000, sizes = most - least + 1, stride = 773, rounds = 31, methods = 4 };

static double times[sizes][methods][rounds], scores[most];

static double time_of(int method, int n) {
    struct timespec start, end;
    clock_gettime(CLOCK_MONOTONIC, &start);
    if (method == 0) normscores_normal_scores(n, NORMSCORES_SCORES_NORMAL, scores);
    if (method == 1) normscores_nscor2(scores, n, n / 2);
    if (method == 2) normscores_normal_scores(n, NORMSCORES_SCORES_BLOM, scores);
    clock_gettime(CLOCK_MONOTONIC, &end); /* the last method times only the clock */
    return (end.tv_sec - start.tv_sec) + 1e-9 * (end.tv_nsec - start.tv_nsec);
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values) {
    qsort(values, rounds, sizeof *values, ascending);
    return values[rounds / 2];
}

int main(void) {
    for (int round = 0; round < rounds; round++)
        for (int k = 0; k < sizes; k++)
            for (int method = 0; method < methods; method++) {
                const int place = k * stride % sizes;
                times[place][method][round] = time_of(method, least + place);
            }
    for (int place = 0; place < sizes; place++) {
        printf("%d", least + place);
        for (int method = 0; method < methods - 1; method++)
            printf(" %g", median(times[place][method]) - median(times[place][methods - 1]));
        printf("\n");
    }
    return 0;
}
