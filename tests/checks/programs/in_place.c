// === only a call that changes a result is a finding
typedef struct { float x, y; } vec;
static void turn(vec *r, const vec *a) { r->x = -a->y; r->y = a->x; }
static void add(float *r, const float *a, int n) { for (int i = 0; i < n; i++) r[i] = a[i] + 1; }
void use(vec *u, vec *v, float *w) {
  turn(u, v);
  turn(u, u); // expect alias-hazard
  add(w, w, 4);
  add(w, w + 1, 3);
  add(w + 1, w, 3); // expect alias-hazard
  add(w + 4, w, 4);
}
// === scratch that is written through two names matters only if it is read
static void split(int *low, int *high, int k) { *low = k & 255; *high = k >> 8; }
int use(int k) {
  int scratch, both;
  split(&scratch, &scratch, k);
  split(&both, &both, k); // expect alias-hazard
  return both;
}
// === restrict
static void twice(float *restrict r, const float *a) { r[0] = 2 * a[0]; }
static float dot(const float *restrict a, const float *restrict b) { return a[0] * b[0]; }
float use(float *w) {
  twice(w, w + 1);
  twice(w, w); // expect broken-restrict
  return dot(w, w);
}
// === copies
#include <string.h>
struct big { int v[20]; };
void use(char *text, struct big *b) {
  memcpy(text, text + 8, 8);
  memmove(text, text + 1, 8);
  memcpy(text, text + 1, 8); // expect overlapping-copy
  *b = *b;
}
// === a callee that compares its pointers expects the call
static void turn(float *r, const float *a) {
  float first = a[0];
  if (r == a) { r[0] = r[1]; r[1] = first; return; }
  r[0] = a[1];
  r[1] = a[0];
}
void use(float *w) { turn(w, w); }
// === unset values and dead stores
struct pair { int first, second; };
static void fill(struct pair *p) { p->first = 1; }
int use(int k) {
  int never, dead = k + 1; // expect dead-store
  struct pair p;
  dead = k;
  fill(&p);
  k = never; // expect unset-use
  return k + dead + p.first + p.second; // expect unset-use
}
// === a pointer parameter that is moved reads its offset
int use(char *p, char **base) {
  long offset = p - *base;
  p = *base + offset;
  return *p;
}
// === a function that only fails has no result to set
#include <setjmp.h>
jmp_buf mark;
int fail(void) { longjmp(mark, 1); }
int use(void) { return fail(); }
// === a cast to void neither needs a value nor wastes one
struct pair { int first, second; };
void use(int k) { int unset, spare = k + 1; struct pair p; (void)unset; (void)spare; (void)p.first; }
