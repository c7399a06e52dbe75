      PROGRAM OLD
      REAL S(5)
      CALL NSCOR2(S, 10, 5, IFAULT)
      WRITE (*, '(I2, 2F8.4)') IFAULT, S(1), PPND(0.975)
C     0 1.5388 1.9600
      END
