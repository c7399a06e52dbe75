C     What an old program might bring along under the same names.
      T1 FUNCTION ALNORM(X, UPPER)
      T1 X
      LOGICAL UPPER
      ALNORM = 42
      END
      T2 FUNCTION PPND(P, IFAULT)
      T2 P
      PPND = 42
      END
      SUBROUTINE SUMSQ(N, A, B, C, IFAULT)
      IFAULT = 42
      END
#ifdef OWN_INIT
      SUBROUTINE INIT(WORK)
      END
#endif
