!> The exact normal scores, with the interface of NAG's G01DAF.
subroutine g01daf(n, pp, etol, errest, work, iw, ifail)
   use normscores_kinds, only: wp
   use normscores_faults, only: fault_none
   use normscores_finite, only: is_nan
   use normscores_ifail, only: fail, finish, constraint
   use normscores_scores, only: normal_scores
   implicit none (type, external)
   integer, intent(in) :: n, iw
   real(wp), intent(inout) :: pp(n)
   real(wp), intent(in) :: etol         !! the absolute error that the caller will accept
   real(wp), intent(out) :: errest      !! a bound on the absolute error
   real(wp), intent(inout) :: work(iw)  !! not needed; only its size is checked
   integer, intent(inout) :: ifail
   real(wp), parameter :: relative_error = 2.0e-15_wp  ! the tests hold every tabulated mean to this
   integer :: status

   errest = 0.0_wp
   if (n < 1) then
      call fail("G01DAF", 1, constraint("N", n, 1), ifail)
   else if (merge(0.0_wp, etol, is_nan(etol)) <= 0.0_wp) then
      call fail("G01DAF", 2, "ETOL must be positive.", ifail)
   else if (size(work)/3 < n/2) then
      call fail("G01DAF", 4, "IW must be at least 3*(N/2).", ifail)
   else
      call normal_scores(pp, status)
      if (status == fault_none) errest = relative_error*pp(n)
      if (errest > etol) then
         call fail("G01DAF", 3, "ETOL is below ERREST; the scores are as accurate as double precision allows.", ifail)
      else
         call finish("G01DAF", status, ifail)
      end if
   end if
end subroutine g01daf
