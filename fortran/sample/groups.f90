!> From a label for each position to the positions of each group, in linear time.
module normscores_groups
   use, intrinsic :: iso_c_binding, only: c_int8_t
   use, intrinsic :: iso_fortran_env, only: int32
   use normscores_kinds, only: ik
   use normscores_faults, only: fault_none
   use normscores_tally, only: tally, reserve_tally, take_tally
   implicit none (type, external)
   private
   public :: number_groups, gather_groups

contains

   !> Numbers the groups from 1, in order of first appearance.
   pure subroutine number_groups(n, labels, codes, sizes, groups, status, masked)
      integer(ik), intent(in) :: n, labels(n)
      integer(int32), intent(out) :: codes(n)  !! 0 where masked
      integer(int32), intent(out) :: sizes(n)  !! only the first of them are set
      integer(ik), intent(out) :: groups  !! how many; -1 if the labels defeated the hash
      integer, intent(out) :: status
      integer(c_int8_t), optional, intent(in) :: masked(n)
      type(tally) :: found
      logical :: complete

      groups = -1
      call reserve_tally(found, n, status)
      if (status /= fault_none) return
      call take_tally(found, n, labels, codes, complete, masked)
      if (complete) groups = found%distinct
      sizes(:groups) = found%counts(:groups)
   end subroutine number_groups

   !> A counting sort, so each group's positions ascend. They count from 0, as NumPy's do.
   pure subroutine gather_groups(codes, starts, positions)
      integer(int32), contiguous, intent(in) :: codes(:)
      integer(ik), contiguous, intent(inout) :: starts(0:)  !! where each code's positions go; on exit, their end
      integer(ik), contiguous, intent(out) :: positions(0:)
      integer(ik) :: k

      do k = 1, size(codes, kind=ik)
         positions(starts(codes(k))) = k - 1
         starts(codes(k)) = starts(codes(k)) + 1
      end do
   end subroutine gather_groups
end module normscores_groups
