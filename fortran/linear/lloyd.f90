!> Lloyd's (1952) generalised least squares for the mean and standard deviation, on any ranks.
!>
!> With A = [1, m] the weights are (A' V^-1 A)^-1 A' V^-1, and the estimates' covariance matrix is
!> (A' V^-1 A)^-1 times the variance.
module normscores_lloyd
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none, fault_no_memory
   use normscores_blends, only: blends, whole_ranks, form_blends, gather
   use normscores_increments, only: increments, form_increments, increments_of
   use normscores_limits, only: depth_of
   use normscores_solver, only: solve, to_weights
   use normscores_sums, only: dot
   implicit none (type, external)
   private
   public :: lloyd_weights

contains

   pure subroutine lloyd_weights(ranks, n, weights, variances, status)
      real(wp), intent(in) :: ranks(:)  !! ascending and independent
      integer(ik), intent(in) :: n
      real(wp), contiguous, intent(out) :: weights(:, :)  !! a column for the mean, and one for the deviation
      real(wp), intent(out) :: variances(2)
      integer, intent(out) :: status
      type(increments) :: base
      type(blends), allocatable :: mixed  ! absent where every rank is whole
      integer(ik), allocatable :: whole(:)
      integer, allocatable :: places(:)
      real(wp), allocatable :: steps(:, :), design(:, :)
      integer :: count, centre, k

      allocate (whole(2*size(ranks)), stat=status)
      if (status == fault_none) allocate (places(size(ranks)), stat=status)
      if (status == fault_none) allocate (design(size(ranks), 2), stat=status)
      if (status == fault_none .and. any(ranks > aint(ranks))) allocate (mixed, stat=status)
      count = 0
      if (status == fault_none) call whole_ranks(ranks, whole, count, places)
      if (status == fault_none) allocate (steps(count, 2), stat=status)
      if (status == fault_none) call form_increments(base, whole(:count), n, status)
      if (status /= fault_none) then
         status = fault_no_memory
         return
      end if
      if (allocated(mixed)) call form_blends(mixed, base, ranks, places, status)
      if (status /= fault_none) return

      centre = maxloc(depth_of(whole(:count), n), dim=1)
      call measure_from(centre, base%mean_step, steps(:, 1))
      call increments_of(base, steps(:, 1), base%mean_step, steps(:, 2))
      steps(:, 1) = base%inverse_step
      do k = 1, 2
         if (allocated(mixed)) then
            call gather(mixed, steps(:, k), design(:, k))
         else
            design(:, k) = steps(:, k)
         end if
         call solve(base, design(:, k), weights(:, k), status, mixed)
         if (status /= fault_none) return
      end do
      call make_unbiased(design, base%mean(centre), weights, variances)
      do k = 1, 2
         if (allocated(mixed)) then
            call to_weights(mixed%w, weights(:, k))
         else
            call to_weights(base%w, weights(:, k))
         end if
      end do
   end subroutine lloyd_weights

   !> The means less that of the most central rank. From any other origin, 1 and m can be parallel to rounding.
   pure subroutine measure_from(centre, steps, means)
      integer, intent(in) :: centre
      real(wp), intent(in) :: steps(:)
      real(wp), intent(out) :: means(:)
      integer :: j

      means(centre) = 0.0_wp
      do j = centre + 1, size(means)
         means(j) = means(j - 1) + steps(j)
      end do
      do j = centre - 1, 1, -1
         means(j) = means(j + 1) - steps(j + 1)
      end do
   end subroutine measure_from

   !> A' V^-1 A is taken as computed, not as symmetric, so that an error in the solutions leaves no bias.
   pure subroutine make_unbiased(design, origin, z, variances)
      real(wp), contiguous, intent(in) :: design(:, :)
      real(wp), intent(in) :: origin
      real(wp), contiguous, intent(inout) :: z(:, :)
      real(wp), intent(out) :: variances(2)
      real(wp) :: information(2, 2), inverse(2, 2), row(2)
      integer :: i, j

      do j = 1, 2
         do i = 1, 2
            information(i, j) = dot(size(z, 1, kind=ik), z(:, i), design(:, j))
         end do
      end do
      inverse(1, :) = [information(2, 2), -information(1, 2)]
      inverse(2, :) = [-information(2, 1), information(1, 1)]
      inverse = inverse/(information(1, 1)*information(2, 2) - information(1, 2)*information(2, 1))
      ! So far the first estimate is of mean + origin*deviation.
      inverse(1, :) = inverse(1, :) - origin*inverse(2, :)
      variances = [inverse(1, 1) - origin*inverse(1, 2), inverse(2, 2)]
      do j = 1, size(z, 1)
         row = z(j, :)
         z(j, :) = inverse(:, 1)*row(1) + inverse(:, 2)*row(2)
      end do
   end subroutine make_unbiased
end module normscores_lloyd
