/* Prints exact values on request. Each input line is a routine's name and three integers. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <normscores.h>

int main(void) {
    char name[20];
    double numbers[3], *all = NULL;
    int64_t filled = 0;

    while (scanf("%19s %lf %lf %lf", name, numbers, numbers + 1, numbers + 2) == 4) {
        int64_t n = (int64_t)numbers[0], ranks[2] = {(int64_t)numbers[1], (int64_t)numbers[2]};
        double value = 0, other, v[4], weights[2] = {1, 1};
        int status = NORMSCORES_OK;

        if (!strcmp(name, "mean")) status = normscores_expected_values(1, ranks, &n, &value);
        else if (!strcmp(name, "variance")) status = normscores_variances(1, ranks, &n, &value);
        else if (!strcmp(name, "squares")) status = normscores_sum_of_squares(n, &value);
        else if (!strcmp(name, "pair")) status = normscores_covariance_at(2, ranks, n, v), value = v[1];
        else if (!strcmp(name, "sum")) status = normscores_linear_moments_at(2, weights, ranks, n, &other, &value);
        else {
            /* One entry of an array. A run asks for one kind only, so the array is kept while n stays. */
            int matrix = !strcmp(name, "covariance");
            if (n != filled) {
                all = (double *)realloc(all, (size_t)(matrix ? n * n : n) * sizeof(double));
                if (matrix) status = normscores_covariance(n, all);
                else if (!strcmp(name, "weight")) status = normscores_shapiro_weights(n, all);
                else status = normscores_normal_scores(n, NORMSCORES_SCORES_NORMAL, all);
                filled = n;
            }
            value = all[matrix ? (ranks[0] - 1) * n + ranks[1] - 1 : ranks[0] - 1];
        }
        printf("%d %.17g\n", status, value);
    }
    free(all);
    return 0;
}
