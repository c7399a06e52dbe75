!> Integrals over the laws of the ranks below the reach of the series, by quadrature.
module normscores_low_ranks
   use normscores_kinds, only: wp
   use normscores_beta_grid, only: beta_grid, max_nodes, lay_grid, raw_weights, beta_weights, deviations
   use normscores_series, only: first_series_rank
   implicit none (type, external)
   private
   public :: low_rank_variance, sweep_ranks

   integer, parameter, public :: max_low_ranks = first_series_rank - 1

contains

   !> Integrates against multiples of the laws of the ranks 1, 2, ... They share one grid, on which
   !> each law is the one before it times the odds of U.
   pure subroutine sweep_ranks(grid, n, values, integrals, masses)
      type(beta_grid), intent(in) :: grid
      real(wp), intent(in) :: n, values(grid%count)
      real(wp), intent(out) :: integrals(:), masses(size(integrals))
      integer, parameter :: stride = 4  ! independent partial sums, which the compiler may vectorise
      real(wp), parameter :: negligible = 1.0e-19_wp
      real(wp) :: weights(max_nodes + stride), integrand(max_nodes + stride), odds(max_nodes + stride)
      real(wp) :: mass(stride), integral(stride), total
      integer :: count, start, rank, k, lane

      count = grid%count
      call raw_weights(grid, 1.0_wp, n, weights)
      integrand(:count) = values
      odds(:count) = grid%growth(:count)
      weights(count + 1:count + stride) = 0.0_wp
      integrand(count + 1:count + stride) = 0.0_wp
      odds(count + 1:count + stride) = 0.0_wp

      start = 0
      do rank = 1, size(integrals)
         mass = 0.0_wp
         integral = 0.0_wp
         do k = start, count - 1, stride
            !$omp simd
            do lane = 1, stride
               mass(lane) = mass(lane) + weights(k + lane)
               integral(lane) = integral(lane) + weights(k + lane)*integrand(k + lane)
               weights(k + lane) = weights(k + lane)*odds(k + lane)
            end do
         end do
         total = (mass(1) + mass(3)) + (mass(2) + mass(4))
         masses(rank) = total
         integrals(rank) = (integral(1) + integral(3)) + (integral(2) + integral(4))
         ! The laws move right, so nodes that they have left behind never matter again.
         do while (weights(start + stride) < negligible*total*odds(start + stride))
            start = start + stride
         end do
      end do
   end subroutine sweep_ranks

   pure function low_rank_variance(r, n) result(variance)
      real(wp), intent(in) :: r  !! at most (n + 1)/2
      real(wp), intent(in) :: n
      real(wp) :: variance
      type(beta_grid) :: grid
      real(wp) :: weights(max_nodes), centred(max_nodes), b

      b = n + 1.0_wp - r
      call lay_grid(grid, r, b, least_a=r, least_b=b, degree=2)
      call beta_weights(grid, r, b, weights)
      call deviations(grid, weights, centred)
      variance = sum(weights(:grid%count)*centred(:grid%count)**2)
   end function low_rank_variance
end module normscores_low_ranks
