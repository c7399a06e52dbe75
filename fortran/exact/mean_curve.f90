!> The means of all the ranks below the median: the lowest by quadrature, and the rest on panels.
module normscores_mean_curve
   use normscores_kinds, only: wp, ik
   use normscores_beta_grid, only: beta_grid
   use normscores_chebyshev, only: many_nodes
   use normscores_low_ranks, only: low_rank_count, low_rank_means
   use normscores_panels, only: panel, lay_panel, fill_panel, mirror
   use normscores_series, only: series_means_at
   implicit none (type, external)
   private
   public :: lower_means

contains

   pure subroutine lower_means(n, shift, lower, upper)
      integer(ik), intent(in) :: n
      real(wp), intent(in) :: shift  !! 0 or 1/2
      !> The means of all the ranks 1 + shift, 2 + shift, ... that lie below the median.
      real(wp), contiguous, intent(out) :: lower(:)
      real(wp), contiguous, optional, intent(out) :: upper(:)  !! the same, negated and reversed
      type(beta_grid) :: grid
      type(panel) :: next
      real(wp) :: at_nodes(many_nodes)
      integer(ik) :: count, first, last

      count = size(lower, kind=ik)
      last = 0
      do while (last < count)
         first = last + 1
         if (first == 1) then
            last = low_rank_count(n, shift)
            call low_rank_means(n, shift, lower(:last), grid)
         else
            call lay_panel(next, first, count, shift)
            last = next%last
            call series_means_at(next%node_count, next%nodes, real(n, wp), at_nodes)
            call fill_panel(next, 0.5_wp*(real(n, wp) + 1.0_wp), at_nodes, lower(first:last))
         end if
         if (present(upper)) call mirror(lower(first:last), upper(count + 1 - last:count + 1 - first))
      end do
   end subroutine lower_means
end module normscores_mean_curve
