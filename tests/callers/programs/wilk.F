C     A test of normality in the style of AS R94: PPND has one argument,
C     of type T1, and ALNORM is of type T2. It prints N, which a PPND
C     that wrote an IFAULT could spoil, then W' and its p-value.
      PROGRAM WILK
      T1 X(25), A(25), W
      T2 PW
      N = 25
      DO 10 I = 1, N
      X(I) = I * I
   10 CONTINUE
      CALL WTEST(X, N, A, W, PW)
      WRITE (*, '(I3, 2F9.5)') N, W, PW
      END

      SUBROUTINE WTEST(X, N, A, W, PW)
      T1 X(N), A(N), W, P, PPND
      T2 PW, Z, U, ALNORM
      DO 10 I = 1, N
      P = (I - 0.375) / (N + 0.25)
      A(I) = PPND(P)
   10 CONTINUE
      W = SUM(A * X)**2 / (SUM(A**2) * SUM((X - SUM(X) / N)**2))
C     Royston's (1993) normal approximation to log(1 - W').
      U = LOG(N + 0D0)
      Z = LOG(1 - W) + 1.2725 - 1.0521 * (LOG(U) - U)
      Z = Z / (1.0308 - 0.26758 * (LOG(U) + 2 / U))
      PW = ALNORM(Z, .TRUE.)
      END
