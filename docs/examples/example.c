#include <stdio.h>
#include <normscores.h>

int main(void) {
    double x[10] = {59.5, 227.1, 48.4, 98.2, 60.7, 169.1, 49.0, 88.8, 109.4, 59.6}, w, p;
    int status = normscores_sort(10, x);

    if (status == NORMSCORES_OK) status = normscores_shapiro_wilk(10, x, NORMSCORES_METHOD_EXACT, 0, 0, 0, &w, &p);
    if (status != NORMSCORES_OK) {
        fprintf(stderr, "normscores %s: %s\n", normscores_version(), normscores_status_message(status));
        return 1;
    }
    printf("%.3f %.3f\n", w, p); // 0.808 0.019
    return 0;
}
