      SUBROUTINE BLANKS(N, TO TAL, DO10I) !! total: d; do10i: d; n: pu
      REALX(3)
      IN TE GER TOTAL
      TOTAL = 1 000                       !! @first
      DO10I=1.5
      DO10I=1,N
         TO TAL = TOTAL + I               !! @sum; reach total: first sum
10    CONTINUE
      GOTO20
      TOTAL = 0
20    CALLT(X)                            !! calls: t; reach total: first sum
      END

      SUBROUTINE KEYS(READ, IF, END, DATA) !! read: dp; if: d; end: pu
      DIMENSION READ(2), FORMAT(2)
      READ(1)=2
      IF = END
    5 FORMAT(1) = DATA                    !! live: data
      IF (IF) 5, 6, 6
    6 PAUSE
      END

      SUBROUTINE HOLLER(A, B, C)          !! a: d; b: pu; c: p
      INTEGER A, B, C, W(2)
      DATA W /2*4H';!C/
      CALL T(8HC = ')!;, B + 0)
      A = 4H!C'C
  100 FORMAT (5H IT'S, 1X, 3HA;B)
      WRITE (6, 100)
      END

      SUBROUTINE ALT(K, X, *, *)          !! x: dp
      IF (K .EQ. 1) RETURN 1
      X = 1
      IF (K .EQ. 2) RETURN 2
      END

      SUBROUTINE USEALT(K, Y)
      Y = 0                               !! @zero
      CALL ALT(K, Y, *10, &20)            !! @call
      STOP                                !! reach y: call
   10 STOP                                !! reach y: zero
   20 STOP                                !! reach y: call
      END

      SUBROUTINE JUMPS(K, X)
      ASSIGN 20 TO L
      X = 1                               !! @one
      GO TO (10, 30), K
      X = 2                               !! @two
   10 GO TO L                             !! reach x: one two; live: l
      X = 3
   20 X = 4                               !! @four; reach x: one two
   30 CONTINUE                            !! reach x: one four
      END

      SUBROUTINE SHARED(A, N)
      DIMENSION A(N, N)
      DO 10 I = 1, 3
      DO 10 J = 1, N
   10 S = A(I, J)                         !! @body
      PRINT *, S                          !! reach s: entry body
      DO 20 I = 1, 3
   20 S = I                               !! @surely
      PRINT *, S                          !! reach s: surely
      END

      FUNCTION STATEF(A, B, X)            !! a: pu; b: pu; x: p
      DIMENSION G(2)
      F(X) = X * B
      G(I) = F(A)
      STATEF = G(1)
      END

      CHARACTER*(*) FUNCTION STRS(C, N, M, D) !! n: pu; m: pu; d: dpu
      CHARACTER C(N)*(M), D*8
      D(1:2) = C(1)(1:2) // 'IT''S ! A ;
     $ STRING'
      STRS = D
      END

      SUBROUTINE FIRST(A, B)              !! a: d; b: d; count: dpu
      SAVE COUNT
      A = 1
      ENTRY LATER(B)                      !! b: d; count: dpu
      B = COUNT
      IF (B .GT. 0) COUNT = 0
      END

      FUNCTION ONE()                      !! one: d
      ENTRY TWO()                         !! two: d
      ONE = 1
      END

      SUBROUTINE APPLY(F, X)              !! x: dpu
      CALL F(X)                           !! calls: ? bump
      END

      SUBROUTINE BUMP(X)
      X = X + SQRT(X)                     !! calls:
      END

      SUBROUTINE PASSES(X)
      EXTERNAL BUMP, SQRT
      CALL APPLY(BUMP, X)
      X = SQRT(X)                         !! calls: sqrt
      END

      SUBROUTINE NAMED(FORMAT, K)         !! format: dp
      CHARACTER*9 FORMAT(2)
      INTEGER K(2)
   10 FORMAT(K(1))(1:2) = 'AB'
   20 FORMAT(5HF(X)=, I5)
      END
