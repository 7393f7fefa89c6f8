; ModuleID = 'FIRModule'
source_filename = "FIRModule"
target datalayout = "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-i128:128-f80:128-n8:16:32:64-S128"
target triple = "x86_64-pc-linux-gnu"

define void @shift_(ptr %0, ptr %1, ptr %2) #0 !dbg !5 {
  %4 = alloca i32, i64 1, align 4, !dbg !13
    #dbg_declare(ptr %2, !14, !DIExpression(), !15)
    #dbg_declare(ptr %4, !16, !DIExpression(), !13)
  %5 = load i32, ptr %2, align 4, !dbg !17
  %6 = sext i32 %5 to i64, !dbg !17
  %7 = icmp sgt i64 %6, 0, !dbg !17
  %8 = select i1 %7, i64 %6, i64 0, !dbg !17
    #dbg_declare(ptr %1, !18, !DIExpression(), !15)
  %9 = load i32, ptr %2, align 4, !dbg !19
  %10 = sext i32 %9 to i64, !dbg !19
  %11 = icmp sgt i64 %10, 0, !dbg !19
  %12 = select i1 %11, i64 %10, i64 0, !dbg !19
    #dbg_declare(ptr %0, !20, !DIExpression(), !15)
  %13 = load i32, ptr %2, align 4, !dbg !21
  %14 = sext i32 %13 to i64, !dbg !21
  %15 = add i64 %14, -1, !dbg !21
  br label %16, !dbg !21

16:                                               ; preds = %20, %3
  %17 = phi i32 [ %39, %20 ], [ 2, %3 ]
  %18 = phi i64 [ %40, %20 ], [ %15, %3 ]
  %19 = icmp sgt i64 %18, 0, !dbg !21
  br i1 %19, label %20, label %41, !dbg !21

20:                                               ; preds = %16
  store i32 %17, ptr %4, align 4, !dbg !21
  %21 = load i32, ptr %4, align 4, !dbg !22
  %22 = sub i32 %21, 1, !dbg !22
  %23 = sext i32 %22 to i64, !dbg !22
  %24 = sub nsw i64 %23, 1, !dbg !22
  %25 = mul nsw i64 %24, 1, !dbg !22
  %26 = mul nsw i64 %25, 1, !dbg !22
  %27 = add nsw i64 %26, 0, !dbg !22
  %28 = mul nsw i64 1, %8, !dbg !22
  %29 = getelementptr float, ptr %1, i64 %27, !dbg !22
  %30 = load float, ptr %29, align 4, !dbg !22
  %31 = sext i32 %21 to i64, !dbg !22
  %32 = sub nsw i64 %31, 1, !dbg !22
  %33 = mul nsw i64 %32, 1, !dbg !22
  %34 = mul nsw i64 %33, 1, !dbg !22
  %35 = add nsw i64 %34, 0, !dbg !22
  %36 = mul nsw i64 1, %12, !dbg !22
  %37 = getelementptr float, ptr %0, i64 %35, !dbg !22
  store float %30, ptr %37, align 4, !dbg !22
  %38 = load i32, ptr %4, align 4, !dbg !22
  %39 = add i32 %38, 1, !dbg !22
  %40 = sub i64 %18, 1, !dbg !21
  br label %16, !dbg !21

41:                                               ; preds = %16
  store i32 %17, ptr %4, align 4, !dbg !22
  ret void, !dbg !23
}

define void @twice_(ptr %0, ptr %1, ptr %2) #0 !dbg !24 {
    #dbg_declare(ptr %1, !27, !DIExpression(), !28)
    #dbg_declare(ptr %0, !29, !DIExpression(), !28)
    #dbg_declare(ptr %2, !30, !DIExpression(), !28)
  %4 = load float, ptr %2, align 4, !dbg !31
  %5 = load float, ptr %1, align 4, !dbg !31
  %6 = fadd contract float %4, %5, !dbg !31
  store float %6, ptr %2, align 4, !dbg !31
  %7 = load float, ptr %1, align 4, !dbg !32
  %8 = fmul contract float %7, 2.000000e+00, !dbg !32
  store float %8, ptr %0, align 4, !dbg !32
  ret void, !dbg !33
}

define void @scale_(ptr %0, ptr %1) #0 !dbg !34 {
    #dbg_declare(ptr %1, !40, !DIExpression(), !41)
    #dbg_declare(ptr %0, !42, !DIExpression(), !41)
  %3 = getelementptr { ptr, i64, i32, i8, i8, i8, i8, [1 x [3 x i64]] }, ptr %1, i32 0, i32 7, i32 0, i32 2, !dbg !43
  %4 = load i64, ptr %3, align 8, !dbg !43
  %5 = mul nsw i64 1, %4, !dbg !43
  %6 = add nsw i64 %5, 0, !dbg !43
  %7 = getelementptr { ptr, i64, i32, i8, i8, i8, i8, [1 x [3 x i64]] }, ptr %1, i32 0, i32 0, !dbg !43
  %8 = load ptr, ptr %7, align 8, !dbg !43
  %9 = getelementptr i8, ptr %8, i64 %6, !dbg !43
  %10 = load float, ptr %9, align 4, !dbg !43
  %11 = fmul contract float %10, 2.000000e+00, !dbg !43
  %12 = getelementptr { ptr, i64, i32, i8, i8, i8, i8, [1 x [3 x i64]] }, ptr %0, i32 0, i32 7, i32 0, i32 2, !dbg !43
  %13 = load i64, ptr %12, align 8, !dbg !43
  %14 = mul nsw i64 0, %13, !dbg !43
  %15 = add nsw i64 %14, 0, !dbg !43
  %16 = getelementptr { ptr, i64, i32, i8, i8, i8, i8, [1 x [3 x i64]] }, ptr %0, i32 0, i32 0, !dbg !43
  %17 = load ptr, ptr %16, align 8, !dbg !43
  %18 = getelementptr i8, ptr %17, i64 %15, !dbg !43
  store float %11, ptr %18, align 4, !dbg !43
  ret void, !dbg !44
}

; Function Attrs: nocallback nofree nosync nounwind willreturn
declare !dbg !45 ptr @llvm.stacksave.p0() #1

; Function Attrs: nocallback nofree nosync nounwind willreturn
declare !dbg !48 void @llvm.stackrestore.p0(ptr) #1

attributes #0 = { "frame-pointer"="all" "target-cpu"="x86-64" }
attributes #1 = { nocallback nofree nosync nounwind willreturn }

!llvm.module.flags = !{!0, !1, !2}
!llvm.dbg.cu = !{!3}

!0 = !{i32 2, !"Debug Info Version", i32 3}
!1 = !{i32 8, !"PIC Level", i32 2}
!2 = !{i32 7, !"PIE Level", i32 2}
!3 = distinct !DICompileUnit(language: DW_LANG_Fortran95, file: !4, producer: "Debian flang version 19.1.7", isOptimized: false, runtimeVersion: 0, emissionKind: FullDebug)
!4 = !DIFile(filename: "shift.f90", directory: ".")
!5 = distinct !DISubprogram(name: "shift", linkageName: "shift_", scope: !4, file: !4, line: 2, type: !6, scopeLine: 2, spFlags: DISPFlagDefinition, unit: !3)
!6 = !DISubroutineType(cc: DW_CC_normal, types: !7)
!7 = !{!8, !8, !12}
!8 = !DICompositeType(tag: DW_TAG_array_type, baseType: !9, elements: !10)
!9 = !DIBasicType(name: "real", size: 32, encoding: DW_ATE_float)
!10 = !{!11}
!11 = !DISubrange()
!12 = !DIBasicType(name: "integer", size: 32, encoding: DW_ATE_signed)
!13 = !DILocation(line: 3, column: 17, scope: !5)
!14 = !DILocalVariable(name: "n", arg: 3, scope: !5, file: !4, line: 3, type: !12)
!15 = !DILocation(line: 2, column: 1, scope: !5)
!16 = !DILocalVariable(name: "i", scope: !5, file: !4, line: 3, type: !12)
!17 = !DILocation(line: 4, column: 17, scope: !5)
!18 = !DILocalVariable(name: "a", arg: 2, scope: !5, file: !4, line: 4, type: !8)
!19 = !DILocation(line: 4, column: 11, scope: !5)
!20 = !DILocalVariable(name: "r", arg: 1, scope: !5, file: !4, line: 4, type: !8)
!21 = !DILocation(line: 5, column: 3, scope: !5)
!22 = !DILocation(line: 6, column: 5, scope: !5)
!23 = !DILocation(line: 8, column: 1, scope: !5)
!24 = distinct !DISubprogram(name: "twice", linkageName: "twice_", scope: !4, file: !4, line: 9, type: !25, scopeLine: 9, spFlags: DISPFlagDefinition, unit: !3)
!25 = !DISubroutineType(cc: DW_CC_normal, types: !26)
!26 = !{!9, !9, !9}
!27 = !DILocalVariable(name: "a", arg: 2, scope: !24, file: !4, line: 10, type: !9)
!28 = !DILocation(line: 9, column: 1, scope: !24)
!29 = !DILocalVariable(name: "r", arg: 1, scope: !24, file: !4, line: 10, type: !9)
!30 = !DILocalVariable(name: "total", arg: 3, scope: !24, file: !4, line: 10, type: !9)
!31 = !DILocation(line: 11, column: 3, scope: !24)
!32 = !DILocation(line: 12, column: 3, scope: !24)
!33 = !DILocation(line: 13, column: 1, scope: !24)
!34 = distinct !DISubprogram(name: "scale", linkageName: "scale_", scope: !4, file: !4, line: 14, type: !35, scopeLine: 14, spFlags: DISPFlagDefinition, unit: !3)
!35 = !DISubroutineType(cc: DW_CC_normal, types: !36)
!36 = !{!37, !37}
!37 = !DICompositeType(tag: DW_TAG_array_type, baseType: !9, elements: !38, dataLocation: !DIExpression(DW_OP_push_object_address, DW_OP_deref))
!38 = !{!39}
!39 = !DISubrange(count: !DIExpression(DW_OP_push_object_address, DW_OP_plus_uconst, 32, DW_OP_deref), lowerBound: !DIExpression(DW_OP_push_object_address, DW_OP_plus_uconst, 24, DW_OP_deref))
!40 = !DILocalVariable(name: "a", arg: 2, scope: !34, file: !4, line: 15, type: !37)
!41 = !DILocation(line: 14, column: 1, scope: !34)
!42 = !DILocalVariable(name: "r", arg: 1, scope: !34, file: !4, line: 15, type: !37)
!43 = !DILocation(line: 16, column: 3, scope: !34)
!44 = !DILocation(line: 17, column: 1, scope: !34)
!45 = !DISubprogram(name: "llvm.stacksave.p0", linkageName: "llvm.stacksave.p0", scope: !4, file: !4, line: 1, type: !46, scopeLine: 1, spFlags: 0)
!46 = !DISubroutineType(cc: DW_CC_normal, types: !47)
!47 = !{!12}
!48 = !DISubprogram(name: "llvm.stackrestore.p0", linkageName: "llvm.stackrestore.p0", scope: !4, file: !4, line: 1, type: !49, scopeLine: 1, spFlags: 0)
!49 = !DISubroutineType(cc: DW_CC_normal, types: !50)
!50 = !{!51}
!51 = !DIBasicType(name: "integer", size: 8, encoding: DW_ATE_signed)
