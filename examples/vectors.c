typedef struct { float x, y, z; } vec;

void cross(vec *r, const vec *a, const vec *b) {
    r->x = a->y * b->z - a->z * b->y;
    r->y = a->z * b->x - a->x * b->z;
    r->z = a->x * b->y - a->y * b->x;
}

void add(float *r, const float *a, const float *b, int n) {
    for (int i = 0; i < n; i++)
        r[i] = a[i] + b[i];
}

float demo(vec u, vec v) {
    float sum[4] = {1, 2, 3, 4}, step[4] = {5, 6, 7, 8}, next[4];
    add(sum, sum, step, 4);
    add(next, sum, step, 4);
    cross(&u, &u, &v);
    return u.z + next[3];
}
