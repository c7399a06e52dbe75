!> The standard deviations of a normal sample's residuals about its least-squares line on the scores.
!>
!> Their covariance matrix is H V H, where H removes 1 and m. Since V 1 = 1, its diagonal is
!>
!>     V(r,r) - 1/n - 2 m(r) (V m)(r)/(m'm) + m(r)**2 (m'V m)/(m'm)**2.
module normscores_residuals
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none, fault_no_memory
   use normscores_increments, only: increments, form_increments, multiply
   use normscores_moments, only: variances
   use normscores_sums, only: dot
   implicit none (type, external)
   private
   public :: residual_deviations

contains

   pure subroutine residual_deviations(ranks, counts, n, deviations, status)
      integer(ik), intent(in) :: ranks(:)  !! all of 1..n, or enough of them for the trapezoid rule
      real(wp), intent(in) :: counts(:)    !! how many ranks each stands for
      integer(ik), intent(in) :: n
      real(wp), contiguous, intent(out) :: deviations(:)
      integer, intent(out) :: status
      type(increments) :: base
      real(wp), allocatable :: work(:, :)
      integer(ik), allocatable :: sizes(:)
      integer(ik) :: count, j

      count = size(ranks, kind=ik)
      allocate (work(count, 3), stat=status)
      if (status == fault_none) allocate (sizes(count), source=n, stat=status)
      if (status == fault_none) call form_increments(base, ranks, n, status)
      if (status /= fault_none) then
         status = fault_no_memory
         return
      end if

      ! The columns of work become the slope's weights, those weights on the increments, and V times them.
      work(:, 1) = counts*base%mean
      work(:, 1) = work(:, 1)/dot(count, work(:, 1), base%mean)
      work(:, 2) = work(:, 1)*base%w
      do j = count - 1, 1, -1
         work(j, 2) = work(j, 2) + work(j + 1, 2)
      end do
      call multiply(base, work(:, 2), work(:, 3))
      do j = 2, count
         work(j, 3) = work(j, 3) + work(j - 1, 3)
      end do
      work(:, 3) = work(:, 3)*base%w

      call variances(ranks, sizes, deviations, status)
      deviations = deviations - 1.0_wp/real(n, wp) &
                   - base%mean*(2.0_wp*work(:, 3) - base%mean*dot(count, work(:, 1), work(:, 3)))
      deviations = sqrt(max(deviations, 0.0_wp))
   end subroutine residual_deviations
end module normscores_residuals
