!> The external PPND(P) that AS 177 and AS R94 call, in DOUBLE PRECISION. Outside 0 < P < 1 it is 0.
real(wp) function ppnd(p)
   use normscores_kinds, only: wp
   use normscores_as111, only: core => ppnd
   implicit none (type, external)
   real(wp), intent(in) :: p
   integer :: ifault

   ppnd = core(p, ifault)
end function ppnd
