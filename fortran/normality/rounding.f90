!> Undoes rounding, as Dunn and Smyth's (1996) quantile residuals do, but without their random numbers.
!>
!> Take the normal law that best explains the counts. The j-th of k values that were rounded to x moves to that law's
!> quantile (j - 1/2)/k among all the values that round to x.
module normscores_rounding
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none, fault_bad_option, fault_constant, fault_no_memory
   use normscores_finite, only: is_finite
   use normscores_grouped_law, only: cell, normal_law, fit_grouped
   use normscores_limits, only: size_fault, order_fault, max_scores
   use normscores_misfit, only: cause_two_values
   use normscores_quantile, only: quantile
   use normscores_sums, only: binary_scale
   implicit none (type, external)
   private
   public :: unround, unround_apart

   !> A run of values no wider than this many steps is one value: differences of rounded values carry noise.
   real(wp), parameter :: noise = 0.125_wp

   !> What was found in a sample, after it was scaled and then shifted so that one of its values lay at 0.
   type, public :: unrounding
      real(wp) :: scale, origin, step
      type(normal_law) :: law
      integer(ik) :: fingerprint  !! of the counts, so that unlike samples can be simulated independently
   end type unrounding

contains

   pure subroutine unround(x, resolution, status)
      real(wp), contiguous, intent(inout) :: x(:)  !! ascending, on entry and on exit; untouched on a fault
      real(wp), intent(in) :: resolution  !! the step that they were rounded to
      !> fault_bad_option also if they were not; fault_constant for one value, or for two adjacent ones.
      integer, intent(out) :: status
      type(unrounding) :: found

      status = size_fault(size(x, kind=ik), max_scores)
      if (merge(resolution, 0.0_wp, is_finite(resolution)) <= 0.0_wp) status = fault_bad_option
      if (status == fault_none) call unround_apart(x, resolution, found, status)
      if (status == cause_two_values) status = fault_constant
      if (status == fault_none) x = max(-huge(x), min((x + found%origin)/found%scale, huge(x)))
   end subroutine unround

   !> Leaves the values scaled and then shifted, so that the digits that they gain are not rounded off again.
   pure subroutine unround_apart(x, resolution, found, status)
      real(wp), contiguous, intent(inout) :: x(:)
      real(wp), intent(in) :: resolution
      type(unrounding), intent(out) :: found
      integer, intent(out) :: status
      type(cell), allocatable :: cells(:)
      type(cell) :: none(0)
      integer(ik) :: n, count, k

      n = size(x, kind=ik)
      status = order_fault(x)
      if (status /= fault_none) return
      found%scale = binary_scale(max(-x(1), x(n), resolution))
      found%origin = found%scale*x(n/2 + 1)
      found%step = found%scale*resolution
      call find_runs(x, found, none, count, status)
      if (status == fault_none .and. count == 1) status = fault_constant
      if (status /= fault_none) return
      allocate (cells(count), stat=status)
      if (status /= fault_none) then
         status = fault_no_memory
         return
      end if
      call find_runs(x, found, cells, count, status)
      call widen_to_cells(found%step, cells)
      if (count == 2 .and. cells(2)%lower - cells(1)%upper <= noise*found%step) status = cause_two_values
      if (status /= fault_none) return

      found%fingerprint = 0
      do k = 1, count
         found%fingerprint = ieor(ior(shiftl(found%fingerprint, 7), shiftr(found%fingerprint, 57)), cells(k)%count)
      end do
      found%law = fit_grouped(cells, found%step)
      call spread_ties(cells, found%law, x)
   end subroutine unround_apart

   !> The width of a whole run is bounded, and not each gap in it, or dense values would chain into one.
   pure subroutine find_runs(x, found, runs, count, status)
      real(wp), intent(in) :: x(:)
      type(unrounding), intent(in) :: found
      type(cell), intent(inout) :: runs(:)  !! as many as fit, each from its least value to its greatest
      integer(ik), intent(out) :: count
      integer, intent(out) :: status
      real(wp) :: least, greatest
      integer(ik) :: first, last

      status = fault_bad_option
      count = 0
      last = 0
      greatest = 0.0_wp
      do while (last < size(x, kind=ik))
         first = last + 1
         least = found%scale*x(first) - found%origin
         if (count > 0 .and. least - greatest < (0.5_wp - 1.0e-9_wp)*found%step) return
         do last = first, size(x, kind=ik) - 1
            if ((found%scale*x(last + 1) - found%origin) - least > noise*found%step) exit
         end do
         greatest = found%scale*x(last) - found%origin
         count = count + 1
         if (count <= size(runs, kind=ik)) runs(count) = cell(least, greatest, last - first + 1)
      end do
      status = fault_none
   end subroutine find_runs

   !> Runs that all lie on one grid are put exactly on it. Any that are less than a step apart divide the gap.
   pure subroutine widen_to_cells(step, cells)
      real(wp), intent(in) :: step
      type(cell), intent(inout) :: cells(:)
      real(wp) :: centre
      integer(ik) :: k
      logical :: on_grid

      on_grid = step > 1.0e-14_wp
      do k = 1, size(cells, kind=ik)
         centre = 0.5_wp*(cells(k)%lower + cells(k)%upper)
         cells(k)%lower = centre
         if (on_grid) on_grid = abs(centre - step*real(floor(centre/step + 0.5_wp, ik), wp)) <= noise*step
      end do
      do k = 1, size(cells, kind=ik)
         centre = cells(k)%lower
         if (on_grid) centre = step*real(floor(centre/step + 0.5_wp, ik), wp)
         cells(k)%lower = centre - 0.5_wp*step
         cells(k)%upper = centre + 0.5_wp*step
      end do
      do k = 2, size(cells, kind=ik)
         if (cells(k)%lower >= cells(k - 1)%upper) cycle
         cells(k)%lower = 0.5_wp*(cells(k)%lower + cells(k - 1)%upper)
         cells(k - 1)%upper = cells(k)%lower
      end do
   end subroutine widen_to_cells

   pure subroutine spread_ties(cells, law, x)
      type(cell), intent(in) :: cells(:)
      type(normal_law), intent(in) :: law
      real(wp), contiguous, intent(out) :: x(:)
      real(wp) :: low, high, least
      integer(ik) :: first, last, j, k

      last = 0
      do j = 1, size(cells, kind=ik)
         first = last + 1
         last = last + cells(j)%count
         low = (cells(j)%lower - law%mean)/law%deviation
         high = (cells(j)%upper - law%mean)/law%deviation
         if (low + high <= 0.0_wp) then
            call quantiles_within(low, high, x(first:last))
            x(first:last) = law%mean + law%deviation*x(first:last)
         else
            call quantiles_within(-high, -low, x(last:first:-1))
            x(first:last) = law%mean - law%deviation*x(first:last)
         end if
         least = cells(j)%lower
         do k = first, last  ! rounding errors must not disturb the order
            least = min(max(x(k), least), cells(j)%upper)
            x(k) = least
         end do
      end do
   end subroutine spread_ties

   !> Evenly spaced quantiles of a standard normal variate between a and b, which lie mostly below 0.
   pure subroutine quantiles_within(a, b, z)
      real(wp), intent(in) :: a, b
      real(wp), intent(out) :: z(:)
      real(wp), parameter :: root_half = sqrt(0.5_wp), underflowing = -35.0_wp
      real(wp) :: below, above, inside, share, rate, fall
      integer(ik) :: j

      below = 0.5_wp*erfc(-root_half*a)
      above = 0.5_wp*erfc(root_half*b)
      inside = 0.5_wp*erfc(-root_half*b) - below
      !GCC$ novector
      do j = 1, size(z, kind=ik)
         share = (real(j, wp) - 0.5_wp)/real(size(z, kind=ik), wp)
         if (b > underflowing) then
            z(j) = quantile(below + share*inside, above + (1.0_wp - share)*inside)
         else
            ! Out here the logarithm of the tail falls by rate d + d**2/2 over a distance d beyond b.
            rate = -b - 1.0_wp/b
            fall = -log(share + (1.0_wp - share)*exp(-(b - a)*(rate + 0.5_wp*(b - a))))
            z(j) = b - 2.0_wp*fall/(rate + sqrt(rate**2 + 2.0_wp*fall))
         end if
      end do
   end subroutine quantiles_within
end module normscores_rounding
