!> Checks legacy.F, in any edition, against the outputs of the printed listings.
!> Its arguments are the path of listing_outputs.csv, a relative tolerance, which is 0 for the same bits, and
!> how many rows the edition has routines for.
program listings
   use, intrinsic :: iso_fortran_env, only: real64, int64
   use tables, only: open_table, next_row, argument
   implicit none (type, external)
   interface
      subroutine answer(name, n, m, x, ifault, results, count)
         import :: real64
         implicit none (type, external)
         character(len=6), intent(in) :: name
         integer, intent(in) :: n, m
         real(real64), intent(in) :: x
         integer, intent(out) :: ifault, count
         real(real64), intent(out) :: results(2885)
      end subroutine answer
   end interface
   real(real64), parameter :: least = 1.0e-30_real64  ! a tolerance for REAL must allow for its underflow
   character(len=40) :: row(4), asked(2), word
   real(real64) :: results(2885), x, tolerance, expected
   integer :: unit, place, ifault, count, correct

   word = argument(2)
   read (word, *) tolerance
   unit = open_table(argument(1))
   asked = ""
   correct = 0
   do while (next_row(unit, row))
      read (row(2), *) x
      place = 1
      if (row(3) /= "") read (row(3), *) place
      if (row(1) == "alnorm" .or. row(1) == "ppnd") then
         call answer(row(1)(:6), 0, place, x, ifault, results, count)
      else if (any(row(:2) /= asked)) then
         call answer(row(1)(:6), int(x), int(x)/2, x, ifault, results, count)
      end if
      asked = row(:2)
      if (results(1) < -6.9_real64 .and. ifault == 0) cycle  ! untouched: this edition lacks the routine
      if (row(1) /= "nscor1" .and. row(1) /= "nscor2" .and. row(1) /= "sumsq") place = 1
      expected = from_hex(trim(row(4)))
      if (transfer(results(place), 0_int64) /= transfer(expected, 0_int64) .and. &
          .not. abs(results(place) - expected) < tolerance*max(abs(expected), least)) then
         print *, row, results(place), expected
         error stop "differs from the listing"
      end if
      correct = correct + 1
   end do
   print "(i0, a)", correct, " correct"
   write (word, "(i0)") correct
   if (word /= argument(3)) error stop "rows were left out"

contains

   !> Such as -0x1.8p-3.
   real(real64) function from_hex(text) result(value)
      character(len=*), intent(in) :: text
      character(len=len(text)) :: digits
      integer(int64) :: whole
      integer :: point, power, exponent

      point = index(text, ".")
      power = index(text, "p")
      digits = text(point - 1:point - 1)//text(point + 1:power - 1)
      read (digits, "(z30)") whole
      read (text(power + 1:), *) exponent
      value = scale(real(whole, real64), exponent - 4*(power - point - 1))
      if (text(1:1) == "-") value = -value
   end function from_hex
end program listings
