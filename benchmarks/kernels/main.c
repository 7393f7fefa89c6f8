/* Calls each kernel apart and in place. For each it prints the two times, and a sum of its output.
   With BY_HAND, the calls that are apart go to a second copy that has `restrict`. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define R
#define NAME(name) name
#include "kernels.h"
#ifdef BY_HAND
#undef R
#undef NAME
#define R restrict
#define NAME(name) name##_apart
#include "kernels.h"
#endif

#define MEASURE(name, type)                                                         \
    {                                                                               \
        type *r = calloc(4 * n, sizeof *r), *a = calloc(4 * n, sizeof *a);          \
        type *b = calloc(4 * n, sizeof *b), *both = calloc(4 * n, sizeof *both);    \
        for (int i = 0; i < 4 * n; i++) a[i] = i % 7, b[i] = i ? i % 5 : n;         \
        clock_t start = clock();                                                    \
        for (int turn = 0; turn < turns; turn++) NAME(name)(r, a, b, n);            \
        clock_t middle = clock();                                                   \
        for (int turn = 0; turn < turns; turn++) name(both, both, b, n);            \
        clock_t end = clock();                                                      \
        double sum = 0;                                                             \
        for (int i = 0; i < n; i++) sum += r[i] + both[i];                          \
        printf(#name " %ld %ld %.17g\n", middle - start, end - middle, sum);        \
        free(r), free(a), free(b), free(both);                                      \
    }

int main(int count, char **arguments) {
    int n = atoi(arguments[1]), turns = atoi(arguments[2]);
    MEASURE(sum_into, int)
    MEASURE(bound_behind_pointer, int)
    MEASURE(maximum_into, int)
    MEASURE(add_bytes, char)
    MEASURE(scale_by_element, float)
    MEASURE(dot_into, float)
    MEASURE(matrix_times_vector, int)
    MEASURE(four_by_four, float)
    MEASURE(filter, float)
    MEASURE(table_lookup, int)
    MEASURE(histogram, int)
    MEASURE(stencil, double)
    MEASURE(recurrence, double)
}
