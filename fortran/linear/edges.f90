!> What the expansion's terms leave out of V: a dense correction among the ranks at either end.
module normscores_edges
   use normscores_kinds, only: wp, ik
   use normscores_faults, only: fault_none
   use normscores_corner, only: corner_covariances, corner_entry, in_corner, corner_size
   use normscores_expansion, only: expansion, next_run
   implicit none (type, external)
   private
   public :: edge_remainders

   integer, parameter, public :: max_edge = 2*corner_size  !! how many ranks can lie in a corner

contains

   pure subroutine edge_remainders(runs, ranks, remainders, status)
      type(expansion), intent(inout) :: runs
      integer(ik), intent(in) :: ranks(:)
      real(wp), intent(out) :: remainders(:, :)
      integer, intent(out) :: status
      real(wp) :: corner(corner_size, corner_size)
      integer :: i, j
      integer(ik), parameter :: lowest(corner_size) = [(int(i, ik), i=1, corner_size)]

      status = fault_none
      if (size(ranks) == 0) return
      call corner_covariances(runs%n, corner, status)
      if (status /= fault_none) return
      ! These ranks all need every term, so they make one run.
      call next_run(runs, lowest(:min(runs%n, lowest(corner_size))))
      do j = 1, runs%length
         do i = 1, j
            corner(i, j) = corner(i, j) - sum(runs%rising(i, runs%terms:1:-1)*runs%falling(j, runs%terms:1:-1))
         end do
      end do
      do j = 1, size(ranks)
         do i = 1, size(ranks)
            remainders(i, j) = 0.0_wp
            if (.not. in_corner(ranks(i), ranks(j), runs%n)) cycle
            remainders(i, j) = corner_entry(corner, ranks(i), ranks(j), runs%n)
         end do
      end do
   end subroutine edge_remainders
end module normscores_edges
