!> Visits the samples of a batch by size, so that what depends only on the size is computed once for each.
module normscores_size_order
   use normscores_kinds, only: ik
   use normscores_faults, only: fault_none, fault_no_memory
   implicit none (type, external)
   private
   public :: link_by_size

contains

   !> Makes a linked list of the samples of each size, in ascending order. 0 ends a list.
   pure subroutine link_by_size(next, heads, status)
      integer(ik), intent(inout) :: next(:)  !! on entry each sample's size, on exit the next sample of that size
      integer(ik), allocatable, intent(out) :: heads(:)  !! the first of each size, from the least to the greatest
      integer, intent(out) :: status
      integer(ik) :: sample, n, largest

      largest = max(0_ik, maxval(next))
      allocate (heads(min(largest, minval(next)):largest), source=0_ik, stat=status)
      if (status /= fault_none) then
         status = fault_no_memory
         return
      end if
      do sample = size(next, kind=ik), 1, -1
         n = next(sample)
         next(sample) = heads(n)
         heads(n) = sample
      end do
   end subroutine link_by_size
end module normscores_size_order
