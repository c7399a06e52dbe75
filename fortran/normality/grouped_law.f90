!> The normal law that best explains how many values lie in each of some cells, by maximum likelihood.
!>
!> With t = 1/deviation and u = mean/deviation, k values in the cell from a to b add k log(Phi(b t - u) - Phi(a t - u))
!> to the log-likelihood. That is concave in (u, t), so Newton's method finds its maximum from Sheppard's estimates.
!> There is none if the values lie in one cell, or in two adjacent ones.
module normscores_grouped_law
   use normscores_kinds, only: wp, ik
   implicit none (type, external)
   private
   public :: fit_grouped

   !> In cells narrower than this many deviations the derivatives would cancel, and Sheppard's estimates are as good.
   real(wp), parameter :: narrow = 0.01_wp
   real(wp), parameter :: root_half = sqrt(0.5_wp), log_root_two_pi = 0.5_wp*log(8.0_wp*atan(1.0_wp))

   type, public :: cell
      real(wp) :: lower, upper
      integer(ik) :: count
   end type cell

   type, public :: normal_law
      real(wp) :: mean, deviation
   end type normal_law

   !> The log-likelihood at a point, with its derivatives.
   type :: surface
      real(wp) :: height = 0.0_wp, u = 0.0_wp, t = 0.0_wp, uu = 0.0_wp, ut = 0.0_wp, tt = 0.0_wp
   end type surface

contains

   pure type(normal_law) function fit_grouped(cells, step) result(law)
      type(cell), intent(in) :: cells(:)
      real(wp), intent(in) :: step  !! their width
      type(surface) :: here, there
      real(wp) :: u, t, du, dt, determinant, gain
      integer :: iteration, halving

      law = sheppard(cells, step)
      if (step < narrow*law%deviation) return

      ! The values are measured in the first estimates, so that u and t start at 0 and 1.
      u = 0.0_wp
      t = 1.0_wp
      here = likelihood(cells, law, u, t)
      do iteration = 1, 200
         determinant = here%uu*here%tt - here%ut**2
         if (determinant <= 0.0_wp) exit
         du = (here%ut*here%t - here%tt*here%u)/determinant
         dt = (here%ut*here%u - here%uu*here%t)/determinant
         gain = du*here%u + dt*here%t
         if (gain < 1.0e-16_wp) exit
         do halving = 1, 60
            if (t + dt > 0.1_wp*t) then
               there = likelihood(cells, law, u + du, t + dt)
               if (there%height >= here%height .or. gain < 1.0e-3_wp) exit  ! a small gain is lost in rounding
            end if
            du = 0.5_wp*du
            dt = 0.5_wp*dt
         end do
         u = u + du
         t = t + dt
         here = there
         if (gain < 1.0e-10_wp) exit
      end do
      law = normal_law(law%mean + law%deviation*u/t, law%deviation/t)
   end function fit_grouped

   pure type(normal_law) function sheppard(cells, step) result(law)
      type(cell), intent(in) :: cells(:)
      real(wp), intent(in) :: step
      real(wp) :: n, variance

      n = real(sum(cells%count), wp)
      law%mean = sum(real(cells%count, wp)*0.5_wp*(cells%lower + cells%upper))/n
      variance = sum(real(cells%count, wp)*(0.5_wp*(cells%lower + cells%upper) - law%mean)**2)/n
      law%deviation = sqrt(max(variance - step**2/12.0_wp, step**2/16.0_wp))
   end function sheppard

   pure type(surface) function likelihood(cells, start, u, t) result(total)
      type(cell), intent(in) :: cells(:)
      type(normal_law), intent(in) :: start
      real(wp), intent(in) :: u, t
      real(wp) :: k, a, b, low, high, log_share, at_low, at_high, by_u, by_t
      integer(ik) :: j

      total = surface()
      do j = 1, size(cells, kind=ik)
         k = real(cells(j)%count, wp)
         a = (cells(j)%lower - start%mean)/start%deviation
         b = (cells(j)%upper - start%mean)/start%deviation
         low = a*t - u
         high = b*t - u
         if (low + high <= 0.0_wp) then
            call share_between(low, high, log_share, at_low, at_high)
         else
            call share_between(-high, -low, log_share, at_high, at_low)
         end if
         by_u = at_low - at_high
         by_t = b*at_high - a*at_low
         total%height = total%height + k*log_share
         total%u = total%u + k*by_u
         total%t = total%t + k*by_t
         total%uu = total%uu + k*((low*at_low - high*at_high) - by_u**2)
         total%ut = total%ut + k*((b*high*at_high - a*low*at_low) - by_u*by_t)
         total%tt = total%tt + k*((a*a*low*at_low - b*b*high*at_high) - by_t**2)
      end do
   end function likelihood

   !> Of a standard normal variate between a and b, which lie mostly below 0; and the densities there, over it.
   pure subroutine share_between(a, b, log_share, at_a, at_b)
      real(wp), intent(in) :: a, b
      real(wp), intent(out) :: log_share, at_a, at_b
      real(wp), parameter :: far = -25.0_wp
      real(wp) :: fall

      fall = exp(0.5_wp*(b - a)*(a + b))  ! the density at a over that at b
      if (b > far) then
         log_share = log(0.5_wp*(erfc(-root_half*b) - erfc(-root_half*a)))
         at_b = exp(-0.5_wp*b*b - log_root_two_pi - log_share)
      else
         at_b = 1.0_wp/(mills_ratio(-b) - fall*mills_ratio(-a))
         log_share = -0.5_wp*b*b - log_root_two_pi - log(at_b)
      end if
      at_a = fall*at_b
   end subroutine share_between

   !> The upper tail over the density, from 25 deviations out.
   pure real(wp) function mills_ratio(z) result(ratio)
      real(wp), intent(in) :: z
      integer :: k

      ratio = z
      do k = 8, 1, -1
         ratio = z + real(k, wp)/ratio
      end do
      ratio = 1.0_wp/ratio
   end function mills_ratio
end module normscores_grouped_law
