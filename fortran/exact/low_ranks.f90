!> Moments of the ranks below the reach of the series, by quadrature.
module normscores_low_ranks
   use normscores_kinds, only: wp, ik
   use normscores_beta_grid, only: beta_grid, max_nodes, lay_grid, raw_weights, beta_weights, deviations
   use normscores_quantile, only: quantile_slope
   use normscores_series, only: series_mean, first_series_rank
   implicit none (type, external)
   private
   public :: low_rank_count, low_rank_means, low_rank_variance, sweep_ranks

   integer, parameter, public :: max_low_ranks = first_series_rank - 1

contains

   !> How many of the ranks 1 + shift, 2 + shift, ... lie below both the median and the series.
   pure integer function low_rank_count(n, shift)
      integer(ik), intent(in) :: n
      real(wp), intent(in) :: shift  !! 0 or 1/2

      low_rank_count = ceiling(min(real(first_series_rank, wp), 0.5_wp*real(n + 1, wp)) - shift) - 1
   end function low_rank_count

   !> Their means, summed from the gaps between them. A gap is the integral of a positive function,
   !> so the means beside the median keep the relative accuracy that a direct integral would lose.
   pure subroutine low_rank_means(n, shift, means, grid)
      integer(ik), intent(in) :: n
      real(wp), intent(in) :: shift
      real(wp), intent(out) :: means(:)  !! low_rank_count(n, shift) of them
      type(beta_grid), intent(out) :: grid  !! work space, which a caller deep in the stack can put on the heap
      real(wp) :: gaps(max_low_ranks)
      real(wp) :: top, past_median, mean, lost, step, next
      integer :: count, k

      count = size(means)
      if (count == 0) return
      call rank_gaps(real(n, wp), 1.0_wp + shift, gaps(:count), grid)

      top = real(count + 1, wp) + shift
      past_median = top - 0.5_wp*real(n + 1, wp)
      if (past_median >= 0.0_wp) then
         mean = past_median*gaps(count)  ! the median itself, or half a gap above it
      else
         mean = series_mean(top, real(n, wp))
      end if

      lost = 0.0_wp  ! Kahan's compensation
      do k = count, 1, -1
         step = lost - gaps(k)
         next = mean + step
         lost = step - (next - mean)
         mean = next
         means(k) = mean
      end do
   end subroutine low_rank_means

   !> E(r + 1) - E(r) = E[U g'(U)]/r with U ~ Beta(r, n + 1 - r), for r = first, first + 1, ...
   pure subroutine rank_gaps(n, first, gaps, grid)
      real(wp), intent(in) :: n, first
      real(wp), intent(out) :: gaps(:)
      type(beta_grid), intent(out) :: grid
      real(wp) :: integrand(max_nodes), masses(max_low_ranks), top
      integer :: rank

      top = first + real(size(gaps), wp)
      call lay_grid(grid, top, n + 1.0_wp - top, least_a=first, least_b=n + 1.0_wp - top, degree=0)
      integrand(:grid%count) = grid%u(:grid%count)*quantile_slope(grid%x(:grid%count))
      call sweep_ranks(grid, n, first, integrand, gaps, masses)
      do rank = 1, size(gaps)
         gaps(rank) = gaps(rank)/(masses(rank)*(first + real(rank - 1, wp)))
      end do
   end subroutine rank_gaps

   !> Integrates against multiples of the laws of the ranks first, first + 1, ... They share one grid, on which
   !> each law is the one before it times the odds of U.
   pure subroutine sweep_ranks(grid, n, first, values, integrals, masses)
      type(beta_grid), intent(in) :: grid
      real(wp), intent(in) :: n, first, values(grid%count)
      real(wp), intent(out) :: integrals(:), masses(size(integrals))
      integer, parameter :: stride = 4  ! independent partial sums, which the compiler may vectorise
      real(wp), parameter :: negligible = 1.0e-19_wp
      real(wp) :: weights(max_nodes + stride), integrand(max_nodes + stride), odds(max_nodes + stride)
      real(wp) :: mass(stride), integral(stride), total
      integer :: count, start, rank, k, lane

      count = grid%count
      call raw_weights(grid, first, n + 1.0_wp - first, weights)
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
