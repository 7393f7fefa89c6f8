C     Swapping without a temporary works, unless both are one variable.
      PROGRAM SWAPS
      INTEGER I, J
      READ *, I, J
      CALL SWAP(I, J)
      CALL SWAP(I, I)
      PRINT *, I, J
      END

      SUBROUTINE SWAP(M, N)
      INTEGER M, N
      M = M + N
      N = M - N
      M = M - N
      END
