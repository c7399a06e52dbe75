!> From a label for each position to that position's place among its group, in linear time.
module normscores_groups
   use, intrinsic :: iso_c_binding, only: c_int8_t
   use, intrinsic :: iso_fortran_env, only: int32
   use normscores_kinds, only: ik
   use normscores_faults, only: fault_none
   use normscores_tally, only: tally, reserve_tally, clear_tally, add_to_tally
   implicit none (type, external)
   private
   public :: number_groups, place_in_groups

contains

   !> Numbers the groups from 1. Labels in a range narrower than n need no hash, and may leave numbers unused.
   pure subroutine number_groups(n, labels, codes, sizes, groups, status, masked)
      integer(ik), intent(in) :: n, labels(n)
      integer(int32), intent(out) :: codes(n)  !! 0 where masked
      integer(int32), intent(out) :: sizes(n)  !! only the first of them are set
      integer(ik), intent(out) :: groups  !! how many; -1 if the labels defeated the hash
      integer, intent(out) :: status
      integer(c_int8_t), optional, intent(in) :: masked(n)
      type(tally) :: found
      integer(ik) :: least, k
      logical :: complete

      status = fault_none
      call narrow_range(n, labels, least, groups, masked)
      if (groups >= 0) then
         sizes(:groups) = 0
         do k = 1, n
            codes(k) = 0
            if (is_masked(k, masked)) cycle
            codes(k) = int(labels(k) - least, int32) + 1
            sizes(codes(k)) = sizes(codes(k)) + 1
         end do
         return
      end if

      call reserve_tally(found, n, status)
      if (status /= fault_none) return
      call clear_tally(found)
      call add_to_tally(found, n, labels, codes, complete, masked)
      if (complete) groups = found%distinct
      sizes(:groups) = found%counts(:groups)
   end subroutine number_groups

   pure subroutine narrow_range(n, labels, least, width, masked)
      integer(ik), intent(in) :: n, labels(n)
      integer(ik), intent(out) :: least
      integer(ik), intent(out) :: width  !! -1 if it is above n
      integer(c_int8_t), optional, intent(in) :: masked(n)
      integer(ik) :: greatest, k

      least = huge(least)
      greatest = -huge(greatest)
      width = -1
      do k = 1, n
         if (is_masked(k, masked)) cycle
         if (labels(k) >= least .and. labels(k) <= greatest) cycle
         least = min(least, labels(k))
         greatest = max(greatest, labels(k))
         if (greatest/2 - least/2 > n) return  ! the whole difference may overflow
      end do
      if (least > greatest) then
         width = 0
      else if (greatest - least < n) then
         width = greatest - least + 1
      end if
   end subroutine narrow_range

   pure logical function is_masked(k, masked)
      integer(ik), intent(in) :: k
      integer(c_int8_t), optional, intent(in) :: masked(k)

      is_masked = .false.
      if (present(masked)) is_masked = masked(k) /= 0
   end function is_masked

   !> The places of a counting sort, so each group keeps its order of appearance.
   pure subroutine place_in_groups(codes, starts, places)
      integer(int32), contiguous, intent(in) :: codes(:)
      integer(int32), contiguous, intent(inout) :: starts(0:)  !! the first place for each code; on exit, its end
      integer(ik), contiguous, intent(out) :: places(:)
      integer(ik) :: k

      do k = 1, size(codes, kind=ik)
         places(k) = starts(codes(k))
         starts(codes(k)) = starts(codes(k)) + 1
      end do
   end subroutine place_in_groups
end module normscores_groups
