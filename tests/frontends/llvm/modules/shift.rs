// rustc --crate-type lib --emit llvm-ir -C opt-level=1 shift.rs -o rustc.ll
#[no_mangle]
pub unsafe fn shift(r: *mut f32, a: *const f32, n: usize) {
    let mut i = 1;
    while i < n {
        *r.add(i) = *a.add(i - 1);
        i += 1;
    }
}
#[no_mangle]
pub unsafe fn twice(r: *mut f32, a: *const f32, total: *mut f32) {
    *total += *a;
    *r = 2.0 * *a;
}
#[no_mangle]
pub fn scale(r: &mut [f32], a: &[f32]) {
    r[0] = 2.0 * a[1];
}
