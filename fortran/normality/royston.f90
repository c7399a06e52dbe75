!> Royston's approximate weights and p-values for W (Statist. Comput. 2, 1992) and W' (The Statistician 42,
!> 1993), which SciPy and R use. Coefficients run from the constant term up.
module normscores_royston
   use normscores_kinds, only: wp, ik
   use normscores_horner, only: horner
   implicit none (type, external)
   private
   public :: correct_blom_weights, wilk_deviates, francia_deviates

   integer(ik), parameter, public :: max_royston = 5000  !! the largest size that he fitted

contains

   !> Turns Blom's scores, scaled to length 1, into the weights of W.
   pure subroutine correct_blom_weights(a)
      real(wp), intent(inout) :: a(:)
      real(wp), parameter :: largest(6) = [0.0_wp, 0.221157_wp, -0.147981_wp, -2.071190_wp, 4.434685_wp, -2.706056_wp]
      real(wp), parameter :: second(6) = [0.0_wp, 0.042981_wp, -0.293762_wp, -1.752461_wp, 5.682633_wp, -3.582633_wp]
      real(wp) :: top(2), u
      integer(ik) :: n, corrected, k

      n = size(a, kind=ik)
      if (n == 3) return
      u = 1.0_wp/sqrt(real(n, wp))
      top = [horner(largest, u), horner(second, u)] - a(:2)
      corrected = merge(2, 1, n > 5)
      a = a*sqrt((1.0_wp - 2.0_wp*sum(top(:corrected)**2))/(1.0_wp - 2.0_wp*sum(a(:corrected)**2)))
      do k = 1, corrected
         a(k) = -top(k)
         a(n + 1 - k) = top(k)
      end do
   end subroutine correct_blom_weights

   !> Replaces each log(1 - W) by its normal deviate.
   pure subroutine wilk_deviates(n, y)
      integer(ik), intent(in) :: n  !! at least 4
      real(wp), intent(inout) :: y(:)
      real(wp) :: u, mean, log_sigma
      integer(ik) :: k

      u = real(n, wp)
      if (n <= 11) then
         mean = horner([0.5440_wp, -0.39978_wp, 0.025054_wp, -0.0006714_wp], u)
         log_sigma = horner([1.3822_wp, -0.77857_wp, 0.062767_wp, -0.0020322_wp], u)
         !GCC$ novector
         do k = 1, size(y, kind=ik)
            y(k) = -log(0.459_wp*u - 2.273_wp - y(k))
         end do
      else
         mean = horner([-1.5861_wp, -0.31082_wp, -0.083751_wp, 0.0038915_wp], log(u))
         log_sigma = horner([-0.4803_wp, -0.082676_wp, 0.0030302_wp], log(u))
      end if
      y = (y - mean)/exp(log_sigma)
   end subroutine wilk_deviates

   !> The same for W'.
   pure subroutine francia_deviates(n, y)
      integer(ik), intent(in) :: n
      real(wp), intent(inout) :: y(:)
      real(wp) :: v

      v = log(real(n, wp))
      y = (y - (-1.2725_wp + 1.0521_wp*(log(v) - v)))/(1.0308_wp - 0.26758_wp*(log(v) + 2.0_wp/v))
   end subroutine francia_deviates
end module normscores_royston
