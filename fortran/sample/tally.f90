!> The distinct values among 64-bit integers and their counts, by one pass through a hash table.
!>
!> The table starts small, so that a few values stay in the fastest cache, and grows within room that was
!> reserved. Keys that defeat the hash end the pass instead of slowing it, and the caller then sorts.
module normscores_tally
   use, intrinsic :: iso_c_binding, only: c_int8_t
   use, intrinsic :: iso_fortran_env, only: int32
   use normscores_kinds, only: ik
   use normscores_faults, only: fault_none, fault_no_memory
   implicit none (type, external)
   private
   public :: reserve_tally, clear_tally, add_to_tally

   integer, parameter :: first_bits = 9  !! of the number of slots
   integer, parameter :: roomy_bits = 13  !! a table up to this size is kept 1/8 full, and a larger one 1/2
   integer(ik), parameter :: collisions_per_value = 8

   type, public :: tally
      integer(int32) :: distinct
      integer(ik), allocatable :: keys(:)  !! in order of first appearance: a key's place here is its code
      integer(int32), allocatable :: counts(:)
      integer(int32), allocatable, private :: slots(:)  !! a code, or 0
      integer, private :: bits
      integer(ik), private :: collisions  !! how many more are allowed
   end type tally

contains

   pure subroutine reserve_tally(self, most, status)
      type(tally), intent(out) :: self
      integer(ik), intent(in) :: most  !! distinct values, up to 2**30
      integer, intent(out) :: status

      allocate (self%keys(most), stat=status)
      if (status == fault_none) allocate (self%counts(most), stat=status)
      if (status == fault_none) allocate (self%slots(0:maskr(bits_for(most), ik)), stat=status)
      if (status /= fault_none) status = fault_no_memory
   end subroutine reserve_tally

   pure integer(ik) function room_in(bits) result(keys)
      integer, intent(in) :: bits

      keys = shiftl(1_ik, bits - merge(3, 1, bits <= roomy_bits))
   end function room_in

   pure integer function bits_for(keys) result(bits)
      integer(ik), intent(in) :: keys

      bits = first_bits
      do while (room_in(bits) < keys)
         bits = bits + 1
      end do
   end function bits_for

   pure subroutine clear_tally(self)
      type(tally), intent(inout) :: self

      self%distinct = 0
      self%collisions = 0
      self%bits = first_bits
      self%slots(:maskr(first_bits)) = 0
   end subroutine clear_tally

   pure subroutine add_to_tally(self, n, values, codes, complete, masked)
      type(tally), intent(inout) :: self
      integer(ik), intent(in) :: n, values(n)
      integer(int32), intent(out) :: codes(n)  !! 0 where masked
      logical, intent(out) :: complete  !! false if there were too many distinct values, or too many collisions
      integer(c_int8_t), optional, intent(in) :: masked(n)
      integer(ik) :: done, room

      done = 0
      self%collisions = self%collisions + collisions_per_value*n
      do
         room = min(room_in(self%bits), size(self%keys, kind=ik))
         call add_values(n, values, self%bits, room, self%slots, self%keys, self%counts, self%distinct, codes, done, &
                         self%collisions, masked)
         complete = done == n
         if (complete .or. self%collisions < 0 .or. room == size(self%keys, kind=ik)) return
         self%bits = self%bits + 1
         call rehash(self%bits, self%keys(:self%distinct), self%slots)
      end do
   end subroutine add_to_tally

   !> Multiplicative hashing of the two halves. Neither their products nor the difference can overflow.
   pure integer(ik) function home_of(key, bits) result(slot)
      integer(ik), intent(in) :: key
      integer, intent(in) :: bits
      integer(ik), parameter :: low_32 = maskr(32, ik), golden = 1640531527_ik, other = 2048144789_ik

      slot = shiftr(iand(iand(key, low_32)*golden - shiftr(key, 32)*other, low_32), iand(32 - bits, 63))
   end function home_of

   pure subroutine rehash(bits, keys, slots)
      integer, intent(in) :: bits
      integer(ik), intent(in) :: keys(:)
      integer(int32), intent(out) :: slots(0:maskr(bits, ik))
      integer(ik) :: slot
      integer(int32) :: code

      slots = 0
      do code = 1, size(keys)
         slot = home_of(keys(code), bits)
         do while (slots(slot) /= 0)
            slot = iand(slot + 1, maskr(bits, ik))
         end do
         slots(slot) = code
      end do
   end subroutine rehash

   !> Carries on from the value after done, until the table has no room or the collisions are used up.
   pure subroutine add_values(n, values, bits, room, slots, keys, counts, distinct, codes, done, collisions, masked)
      integer(ik), intent(in) :: n, values(n), room
      integer, intent(in) :: bits
      integer(int32), intent(inout) :: slots(0:maskr(bits, ik)), counts(room), distinct, codes(n)
      integer(ik), intent(inout) :: keys(room), done, collisions
      integer(c_int8_t), optional, intent(in) :: masked(n)
      integer(ik) :: k, slot, last_slot
      integer(int32) :: code

      last_slot = maskr(bits, ik)
      each_value: do k = done + 1, n
         if (present(masked)) then
            codes(k) = 0
            if (masked(k) /= 0) cycle each_value
         end if
         slot = home_of(values(k), bits)
         code = slots(slot)
         do while (code /= 0)
            if (keys(code) == values(k)) exit
            collisions = collisions - 1
            if (collisions < 0) exit each_value
            slot = iand(slot + 1, last_slot)
            code = slots(slot)
         end do
         if (code == 0) then
            if (distinct == room) exit each_value
            distinct = distinct + 1
            code = distinct
            slots(slot) = code
            keys(code) = values(k)
            counts(code) = 0
         end if
         counts(code) = counts(code) + 1
         codes(k) = code
      end do each_value
      done = k - 1
   end subroutine add_values
end module normscores_tally
