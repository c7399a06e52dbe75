!> Recomputes the figures printed in AS 200 and AS R72. Its argument is the path of published_tables.csv.
program figures
   use normscores, only: wp, init, nscor1, nscor2, sumsq, v11, covmat
   use tables, only: open_table, next_row, argument
   implicit none (type, external)
   character(len=40) :: row(6), layout, printed
   integer :: unit, n, correct

   unit = open_table(argument(1))
   correct = 0
   do while (next_row(unit, row))
      read (row(4), *) n
      write (layout, "(a, i0, a)") "(f30.", len_trim(row(6)) - index(row(6), "."), ")"
      write (printed, layout) computed(row(2), row(3), n)
      if (adjustl(printed) == row(6)) then
         correct = correct + 1
      else
         print *, row, printed
      end if
   end do
   print "(i0, a)", correct, " correct"
   if (correct /= 57) error stop "there are 57"

contains

   real(wp) function computed(routine, quantity, n)
      character(len=*), intent(in) :: routine, quantity
      integer, intent(in) :: n
      real(wp) :: found(3)
      integer :: ifault

      select case (routine)
      case ("v11")
         computed = v11(n, ifault)
      case ("sumsq")
         call sumsq(n, found(1), found(2), found(3), ifault)
         computed = sum(found, mask=[character(len=6) :: "approx", "lower", "upper"] == quantity)
      case ("covmat")
         computed = maxval(abs(matrix("nscor1", n) - matrix("nscor2", n)))
      case default
         computed = sum(inputs(routine, n), mask=[character(len=5) :: "ex1", "ex2", "summ2"] == quantity)
      end select
   end function computed

   !> COVMAT's EX1, EX2 and SUMM2.
   function inputs(routine, n)
      character(len=*), intent(in) :: routine
      integer, intent(in) :: n
      real(wp) :: inputs(3), s(n/2), work(4, 721)
      integer :: ifault

      call init(work)
      if (routine == "nscor1") call nscor1(s, n, n/2, work, ifault)
      if (routine == "nscor2") call nscor2(s, n, n/2, ifault)
      inputs = [s(1), s(2), 2.0_wp*sum(s**2)]
   end function inputs

   function matrix(routine, n) result(v)
      character(len=*), intent(in) :: routine
      integer, intent(in) :: n
      real(wp), allocatable :: v(:, :)
      real(wp) :: given(3), largest
      integer :: ifault

      allocate (v(n, n))
      given = inputs(routine, n)
      largest = v11(n, ifault)
      call covmat(v, n, n, largest, given(1), given(2), given(3), ifault)
   end function matrix
end program figures
