C     A caller in the old style: fixed form, no modules, no interfaces.
C     T1 is the type of NSCOR1 and its helpers, and T2 that of NSCOR2.
C     Each input line is NAME N M X. Each output line is IFAULT and the
C     results. Arrays start out as -7 and are printed with one element
C     to spare, to show what was left untouched.
#ifndef NO_PROGRAM
      PROGRAM LEGACY
      IMPLICIT NONE
      DOUBLE PRECISION X, R(2885)
      CHARACTER*6 NAME
      INTEGER N, M, I, NR, IFAULT
   10 READ (*, *, END = 99) NAME, N, M, X
      CALL ANSWER(NAME, N, M, X, IFAULT, R, NR)
      WRITE (*, '(I3, 1P, 2885E26.17E3)') IFAULT, (R(I), I = 1, NR)
      GO TO 10
   99 CONTINUE
      END
#endif

      SUBROUTINE ANSWER(NAME, N, M, X, IFAULT, R, NR)
      IMPLICIT NONE
      T1 S1(2885), WORK(4, 721), ALNFAC, ALNORM, X1
      T2 S2(2885), CORREC, PPND, X2
      DOUBLE PRECISION X, R(2885)
      CHARACTER*6 NAME
      INTEGER N, M, I, NR, IFAULT
      LOGICAL SECOND
#ifndef STATLIB
      T1 V11, VAR1, EX1, EX2, SUMM2
      DATA VAR1, EX1, EX2, SUMM2 /0.40625, 1.25, 0.625, 4.125/
#endif
      CALL INIT(WORK)
      IFAULT = 0
      NR = 1
      S1 = -7
      S2 = -7
      X1 = X
      X2 = X
      IF (NAME .EQ. 'nscor1') THEN
        CALL NSCOR1(S1, N, M, WORK, IFAULT)
        NR = MAX(M, 0) + 1
      ELSE IF (NAME .EQ. 'nscor2') THEN
        CALL NSCOR2(S2, N, M, IFAULT)
        NR = MAX(M, 0) + 1
      ELSE IF (NAME .EQ. 'init') THEN
        NR = 4 * 721
        S1(1:NR) = RESHAPE(TRANSPOSE(WORK), (/4 * 721/))
      ELSE IF (NAME .EQ. 'alnfac') THEN
        S1(1) = ALNFAC(N)
      ELSE IF (NAME .EQ. 'correc') THEN
        S2(1) = CORREC(M, N)
      ELSE IF (NAME .EQ. 'alnorm') THEN
        S1(1) = ALNORM(X1, M .EQ. 1)
      ELSE IF (NAME .EQ. 'ppnd') THEN
        S2(1) = PPND(X2, IFAULT)
#ifndef STATLIB
      ELSE IF (NAME .EQ. 'sumsq') THEN
        CALL SUMSQ(N, S1(1), S1(2), S1(3), IFAULT)
        NR = 3
      ELSE IF (NAME .EQ. 'v11') THEN
        S1(1) = V11(N, IFAULT)
      ELSE IF (NAME .EQ. 'covmat') THEN
        CALL COVMAT(S1, N, M, VAR1, EX1, EX2, SUMM2, IFAULT)
        NR = N * M + 1
#endif
      END IF
      SECOND = INDEX('nscor2 correc ppnd  ', NAME) .GT. 0
      DO 20 I = 1, NR
      R(I) = S1(I)
      IF (SECOND) R(I) = S2(I)
   20 CONTINUE
      END
