      SUBROUTINE SETS                     !! a: d; b: p; v: dp; e: d
      COMMON /C/ A, B, /D/ V(2), // E
      COMMON /SPLIT/ S1, S2, S3
      A = 1
      V(1) = 2
      E = 3
      S1 = 4
      END

      SUBROUTINE RENAME                   !! p: d; q: p; blank: d
      COMMON /C/ P
      COMMON /C/ Q
      COMMON BLANK
      CALL SETS
      END

      SUBROUTINE SPLITS                   !! both: dp; x: dp; y: dp
      COMMON /SPLIT/ BOTH(2) /D/ X, Y
      CALL SETS
      END

      SUBROUTINE WIDER                    !! d: dp; after: p
      DOUBLE PRECISION D
      COMMON /SPLIT/ D, AFTER
      CALL SETS
      END

      SUBROUTINE LONGER                   !! w: dp; far: p
      COMMON /LONG/ H
      DIMENSION W(4)
      EQUIVALENCE (H, W(1)), (W(4), FAR)
      H = 1
      END

      SUBROUTINE EQUIV
      DIMENSION W(4)
      EQUIVALENCE (A, B), (W(1), X), (W(2), K), (K, Y)
      A = 1
      B = 2                               !! @b
      PRINT *, A                          !! reach a: b
      X = 1                               !! @x
      Y = 2                               !! @y
      PRINT *, K                          !! reach k: entry y; reach x: x
      W(3) = 0                            !! reach w: entry x y
      END

      SUBROUTINE KEEPS(R)                 !! first: du; n: du; t: d
      LOGICAL FIRST
      DATA FIRST /.TRUE./, N /0/
      SAVE T
      IF (FIRST) R = N
      FIRST = .FALSE.
      N = 1
      T = 2
      END

      SUBROUTINE ALL                      !! x: d
      SAVE
      X = 1
      END

      SUBROUTINE CRAY(R)
      POINTER (P, B)
      A = 1                               !! @a
      P = LOC(A)
      B = 2                               !! @b
      R = A                               !! reach a: a b
      END
