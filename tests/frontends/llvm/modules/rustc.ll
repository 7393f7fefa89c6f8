; ModuleID = 'shift.8690df393980077d-cgu.0'
source_filename = "shift.8690df393980077d-cgu.0"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-unknown-linux-gnu"

@alloc_882aa6a31937ebb1b92407b85af93719 = private unnamed_addr constant [9 x i8] c"shift.rs\00", align 1
@alloc_e555b500750bd79c538a17bcf8bfe62f = private unnamed_addr constant <{ ptr, [16 x i8] }> <{ ptr @alloc_882aa6a31937ebb1b92407b85af93719, [16 x i8] c"\08\00\00\00\00\00\00\00\11\00\00\00\12\00\00\00" }>, align 8
@alloc_35dfb5fa247f64eb1af16a17647204ef = private unnamed_addr constant <{ ptr, [16 x i8] }> <{ ptr @alloc_882aa6a31937ebb1b92407b85af93719, [16 x i8] c"\08\00\00\00\00\00\00\00\11\00\00\00\05\00\00\00" }>, align 8

; Function Attrs: nonlazybind uwtable
define void @scale(ptr noalias noundef nonnull writeonly align 4 captures(none) %r.0, i64 noundef range(i64 0, 2305843009213693952) %r.1, ptr noalias noundef nonnull readonly align 4 captures(none) %a.0, i64 noundef range(i64 0, 2305843009213693952) %a.1) unnamed_addr #0 {
start:
  %_5 = icmp samesign ugt i64 %a.1, 1
  br i1 %_5, label %bb1, label %panic

bb1:                                              ; preds = %start
  %_7.not = icmp eq i64 %r.1, 0
  br i1 %_7.not, label %panic1, label %bb2

panic:                                            ; preds = %start
; call core::panicking::panic_bounds_check
  tail call void @_RNvNtCsgEmfK2I1SDS_4core9panicking18panic_bounds_check(i64 noundef 1, i64 noundef %a.1, ptr noalias noundef readonly align 8 captures(address, read_provenance) dereferenceable(24) @alloc_e555b500750bd79c538a17bcf8bfe62f) #5
  unreachable

bb2:                                              ; preds = %bb1
  %0 = getelementptr inbounds nuw i8, ptr %a.0, i64 4
  %_3 = load float, ptr %0, align 4, !noundef !3
  %1 = fmul float %_3, 2.000000e+00
  store float %1, ptr %r.0, align 4
  ret void

panic1:                                           ; preds = %bb1
; call core::panicking::panic_bounds_check
  tail call void @_RNvNtCsgEmfK2I1SDS_4core9panicking18panic_bounds_check(i64 noundef 0, i64 noundef 0, ptr noalias noundef readonly align 8 captures(address, read_provenance) dereferenceable(24) @alloc_35dfb5fa247f64eb1af16a17647204ef) #5
  unreachable
}

; Function Attrs: nofree norecurse nosync nounwind nonlazybind memory(argmem: readwrite) uwtable
define void @shift(ptr noundef writeonly captures(none) %r, ptr noundef readonly captures(none) %a, i64 noundef %n) unnamed_addr #1 {
start:
  %_55 = icmp ugt i64 %n, 1
  br i1 %_55, label %bb2.preheader, label %bb5

bb2.preheader:                                    ; preds = %start
  %0 = add i64 %n, -1
  %1 = add i64 %n, -2
  %xtraiter = and i64 %0, 3
  %2 = icmp ult i64 %1, 3
  br i1 %2, label %bb2.epil.preheader, label %bb2.preheader.new

bb2.preheader.new:                                ; preds = %bb2.preheader
  %unroll_iter = and i64 %0, -4
  br label %bb2

bb5.loopexit.unr-lcssa:                           ; preds = %bb2
  %lcmp.mod.not = icmp eq i64 %xtraiter, 0
  br i1 %lcmp.mod.not, label %bb5, label %bb2.epil.preheader

bb2.epil.preheader:                               ; preds = %bb5.loopexit.unr-lcssa, %bb2.preheader
  %i.sroa.0.06.epil.init = phi i64 [ 1, %bb2.preheader ], [ %12, %bb5.loopexit.unr-lcssa ]
  %lcmp.mod7 = icmp ne i64 %xtraiter, 0
  tail call void @llvm.assume(i1 %lcmp.mod7)
  br label %bb2.epil

bb2.epil:                                         ; preds = %bb2.epil, %bb2.epil.preheader
  %i.sroa.0.06.epil = phi i64 [ %4, %bb2.epil ], [ %i.sroa.0.06.epil.init, %bb2.epil.preheader ]
  %epil.iter = phi i64 [ %epil.iter.next, %bb2.epil ], [ 0, %bb2.epil.preheader ]
  %3 = getelementptr float, ptr %a, i64 %i.sroa.0.06.epil
  %_0.i4.epil = getelementptr i8, ptr %3, i64 -4
  %_7.epil = load float, ptr %_0.i4.epil, align 4, !noundef !3
  %_0.i.epil = getelementptr inbounds nuw float, ptr %r, i64 %i.sroa.0.06.epil
  store float %_7.epil, ptr %_0.i.epil, align 4
  %4 = add nuw i64 %i.sroa.0.06.epil, 1
  %epil.iter.next = add i64 %epil.iter, 1
  %epil.iter.cmp.not = icmp eq i64 %epil.iter.next, %xtraiter
  br i1 %epil.iter.cmp.not, label %bb5, label %bb2.epil, !llvm.loop !4

bb5:                                              ; preds = %bb5.loopexit.unr-lcssa, %bb2.epil, %start
  ret void

bb2:                                              ; preds = %bb2, %bb2.preheader.new
  %i.sroa.0.06 = phi i64 [ 1, %bb2.preheader.new ], [ %12, %bb2 ]
  %niter = phi i64 [ 0, %bb2.preheader.new ], [ %niter.next.3, %bb2 ]
  %5 = getelementptr float, ptr %a, i64 %i.sroa.0.06
  %_0.i4 = getelementptr i8, ptr %5, i64 -4
  %_7 = load float, ptr %_0.i4, align 4, !noundef !3
  %_0.i = getelementptr inbounds nuw float, ptr %r, i64 %i.sroa.0.06
  store float %_7, ptr %_0.i, align 4
  %6 = add nuw nsw i64 %i.sroa.0.06, 1
  %7 = getelementptr float, ptr %a, i64 %6
  %_0.i4.1 = getelementptr i8, ptr %7, i64 -4
  %_7.1 = load float, ptr %_0.i4.1, align 4, !noundef !3
  %_0.i.1 = getelementptr inbounds nuw float, ptr %r, i64 %6
  store float %_7.1, ptr %_0.i.1, align 4
  %8 = add nuw nsw i64 %i.sroa.0.06, 2
  %9 = getelementptr float, ptr %a, i64 %8
  %_0.i4.2 = getelementptr i8, ptr %9, i64 -4
  %_7.2 = load float, ptr %_0.i4.2, align 4, !noundef !3
  %_0.i.2 = getelementptr inbounds nuw float, ptr %r, i64 %8
  store float %_7.2, ptr %_0.i.2, align 4
  %10 = add nuw i64 %i.sroa.0.06, 3
  %11 = getelementptr float, ptr %a, i64 %10
  %_0.i4.3 = getelementptr i8, ptr %11, i64 -4
  %_7.3 = load float, ptr %_0.i4.3, align 4, !noundef !3
  %_0.i.3 = getelementptr inbounds nuw float, ptr %r, i64 %10
  store float %_7.3, ptr %_0.i.3, align 4
  %12 = add nuw i64 %i.sroa.0.06, 4
  %niter.next.3 = add i64 %niter, 4
  %niter.ncmp.3 = icmp eq i64 %niter.next.3, %unroll_iter
  br i1 %niter.ncmp.3, label %bb5.loopexit.unr-lcssa, label %bb2
}

; Function Attrs: mustprogress nofree norecurse nosync nounwind nonlazybind willreturn memory(argmem: readwrite) uwtable
define void @twice(ptr noundef writeonly captures(none) initializes((0, 4)) %r, ptr noundef readonly captures(none) %a, ptr noundef captures(none) %total) unnamed_addr #2 {
start:
  %_4 = load float, ptr %a, align 4, !noundef !3
  %0 = load float, ptr %total, align 4, !noundef !3
  %1 = fadd float %_4, %0
  store float %1, ptr %total, align 4
  %_5 = load float, ptr %a, align 4, !noundef !3
  %2 = fmul float %_5, 2.000000e+00
  store float %2, ptr %r, align 4
  ret void
}

; core::panicking::panic_bounds_check
; Function Attrs: cold minsize noinline noreturn nonlazybind optsize uwtable
declare void @_RNvNtCsgEmfK2I1SDS_4core9panicking18panic_bounds_check(i64 noundef, i64 noundef, ptr noalias noundef readonly align 8 captures(address, read_provenance) dereferenceable(24)) unnamed_addr #3

; Function Attrs: nocallback nofree nosync nounwind willreturn memory(inaccessiblemem: write)
declare void @llvm.assume(i1 noundef) #4

attributes #0 = { nonlazybind uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #1 = { nofree norecurse nosync nounwind nonlazybind memory(argmem: readwrite) uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #2 = { mustprogress nofree norecurse nosync nounwind nonlazybind willreturn memory(argmem: readwrite) uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #3 = { cold minsize noinline noreturn nonlazybind optsize uwtable "probe-stack"="inline-asm" "target-cpu"="x86-64" }
attributes #4 = { nocallback nofree nosync nounwind willreturn memory(inaccessiblemem: write) }
attributes #5 = { noinline noreturn }

!llvm.module.flags = !{!0, !1}
!llvm.ident = !{!2}

!0 = !{i32 8, !"PIC Level", i32 2}
!1 = !{i32 2, !"RtLibUseGOT", i32 1}
!2 = !{!"rustc version 1.95.0 (59807616e 2026-04-14)"}
!3 = !{}
!4 = distinct !{!4, !5}
!5 = !{!"llvm.loop.unroll.disable"}
