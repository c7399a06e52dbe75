C     NAG's routines as externals, and the program's own INIT.
      PROGRAM OLDNAG
      DOUBLE PRECISION X(5), R(5), PP(3)
      INTEGER IWRK(5), IFAIL
      DATA X /2D0, 0D0, 2D0, 2D0, 0D0/
      CALL INIT(IFAIL)
      CALL G01DHF('Savage', 'Average', 5, X, R, IWRK, IFAIL)
      CALL G01DBF(3, PP, IFAIL)
      WRITE (*, '(I2, 8F8.4)') IFAIL, R, PP
      IF (ABS(R(1) - 1.45D0) + ABS(PP(3) - 0.8463D0) .GT. 1D-4) STOP 1
      END
      SUBROUTINE INIT(IFAIL)
      IFAIL = 0
      END
