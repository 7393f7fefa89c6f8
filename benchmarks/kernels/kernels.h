/* Each kernel writes `r`, and reads `a` and `b`, which have at least 4 * n elements. */
#define KERNEL(name, type) \
    __attribute__((noinline)) static void NAME(name)(type *R r, const type *R a, const type *R b, int n)

KERNEL(sum_into, int) {
    for (int i = 0; i < n; i++) r[0] += a[i];
}

KERNEL(bound_behind_pointer, int) {
    for (int i = 0; i < b[0]; i++) r[i] = a[i] + 1;
}

KERNEL(maximum_into, int) {
    for (int i = 0; i < n; i++) r[0] = a[i] > r[0] ? a[i] : r[0];
}

KERNEL(add_bytes, char) {
    for (int i = 0; i < n; i++) r[i] = a[i] + b[i];
}

KERNEL(scale_by_element, float) {
    for (int i = 0; i < n; i++) r[i] = a[i] * b[1];
}

KERNEL(dot_into, float) {
    for (int i = 0; i < n; i++) r[0] += a[i] * b[i];
}

KERNEL(matrix_times_vector, int) {
    for (int i = 0; i < n / 16; i++)
        for (int j = 0; j < 64; j++) r[i] += a[64 * i + j] * b[j];
}

KERNEL(four_by_four, float) {
    for (int m = 0; m < n; m += 16)
        for (int i = 0; i < 4; i++)
            for (int j = 0; j < 4; j++) {
                r[m + 4 * i + j] = 0;
                for (int k = 0; k < 4; k++) r[m + 4 * i + j] += a[m + 4 * i + k] * b[4 * k + j];
            }
}

KERNEL(filter, float) {
    for (int i = 0; i < n; i++) {
        r[i] = 0;
        for (int k = 0; k < 8; k++) r[i] += a[i + k] * b[k];
    }
}

KERNEL(table_lookup, int) {
    for (int i = 0; i < n; i++) r[i] = b[a[i] & 63] + b[0];
}

KERNEL(histogram, int) {
    for (int i = 0; i < n; i++) r[a[i] & 63]++;
}

KERNEL(stencil, double) {
    for (int i = 1; i < n; i++) r[i] = (a[i - 1] + a[i] + a[i + 1]) / 4;
}

KERNEL(recurrence, double) {
    for (int i = 1; i < n; i++) r[i] = r[i - 1] / 2 + a[i];
}
