!> Undoes rounding, as Dunn and Smyth's (1996) quantile residuals do, but without their random numbers.
!>
!> Take the normal law with the sample's mean and Sheppard's corrected variance. The j-th of k values that were
!> rounded to x moves to that law's quantile (j - 1/2)/k among all the values that round to x.
module normscores_rounding
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none, fault_bad_option, fault_constant
   use normscores_finite, only: is_finite
   use normscores_limits, only: size_fault, order_fault, max_scores
   use normscores_quantile, only: quantile
   use normscores_sums, only: binary_scale
   implicit none (type, external)
   private
   public :: unround, unround_apart

   !> Values within this many steps count as one: 0.1 + 0.2 is not 0.3.
   real(wp), parameter :: same = 1.0e-9_wp

contains

   pure subroutine unround(x, resolution, status)
      real(wp), contiguous, intent(inout) :: x(:)  !! ascending, on entry and on exit; untouched on a fault
      real(wp), intent(in) :: resolution  !! the step that they were rounded to
      integer, intent(out) :: status  !! fault_bad_option also if two distinct values lie closer than half of it
      real(wp) :: scale, origin

      status = size_fault(size(x, kind=ik), max_scores)
      if (merge(resolution, 0.0_wp, is_finite(resolution)) <= 0.0_wp) status = fault_bad_option
      if (status == fault_none) status = order_fault(x)
      if (status == fault_none) call unround_apart(x, resolution, scale, origin, status)
      if (status == fault_none) x = max(-huge(x), min((x + origin)/scale, huge(x)))
   end subroutine unround

   !> Leaves the values scaled and then shifted, so that the digits that they gain are not rounded off again.
   pure subroutine unround_apart(x, resolution, scale, origin, status)
      real(wp), contiguous, intent(inout) :: x(:)
      real(wp), intent(in) :: resolution
      real(wp), intent(out) :: scale, origin
      integer, intent(out) :: status
      real(wp) :: step, mean, variance
      integer(ik) :: n

      n = size(x, kind=ik)
      scale = binary_scale(max(-x(1), x(n)))
      origin = scale*x(n/2 + 1)
      step = scale*resolution
      status = order_fault(x)
      if (status == fault_none) status = spacing_fault(x, scale, step)
      if (status /= fault_none) return

      x = scale*x - origin
      mean = sum(x)/real(n, wp)
      variance = sum((x - mean)**2)/real(n - 1, wp)
      call spread_ties(x, step, mean, sqrt(max(variance - step**2/12.0_wp, 0.25_wp*variance)))
   end subroutine unround_apart

   pure integer function spacing_fault(x, scale, step) result(status)
      real(wp), intent(in) :: x(:), scale, step
      real(wp) :: gap
      integer(ik) :: k

      status = merge(fault_bad_option, fault_constant, x(1) < x(size(x, kind=ik)))
      do k = 2, size(x, kind=ik)
         gap = scale*x(k) - scale*x(k - 1)
         if (gap <= same*step) cycle
         status = merge(fault_bad_option, fault_none, gap < (0.5_wp - same)*step)
         if (status /= fault_none) return
      end do
   end function spacing_fault

   pure subroutine spread_ties(x, step, mean, deviation)
      real(wp), contiguous, intent(inout) :: x(:)
      real(wp), intent(in) :: step, mean, deviation
      real(wp) :: lower, upper
      integer(ik) :: n, first, last, k

      n = size(x, kind=ik)
      upper = -huge(upper)
      first = 1
      do while (first <= n)
         do last = first, n - 1
            if (x(last + 1) - x(last) > same*step) exit
         end do
         ! Values that are less than a step apart divide the gap between them.
         lower = max(x(first) - 0.5_wp*step, upper)
         upper = x(last) + 0.5_wp*step
         if (last < n) upper = min(upper, 0.5_wp*(x(last) + x(min(last + 1, n))))

         if (lower + upper <= 2.0_wp*mean) then
            call quantiles_within((lower - mean)/deviation, (upper - mean)/deviation, x(first:last))
            x(first:last) = mean + deviation*x(first:last)
         else
            call quantiles_within((mean - upper)/deviation, (mean - lower)/deviation, x(last:first:-1))
            x(first:last) = mean - deviation*x(first:last)
         end if
         do k = first, last  ! rounding errors must not disturb the order
            lower = min(max(x(k), lower), upper)
            x(k) = lower
         end do
         first = last + 1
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
