!> The problems of NAG's printed examples, and calls that show how the routines behave.
!> Each input line names a routine and gives IFAIL, N and its other arguments; each output line is
!> IFAIL and the results.
program nag_examples
   use nag_library, only: nag_wp, g01daf, g01dbf, g01dcf, g01dhf
   implicit none (type, external)
   character(len=*), parameter :: numbers = "(i0, *(es26.17e3))"
   character(len=2000) :: line
   character(len=20) :: name, scores, ties
   real(nag_wp) :: x(3000), r(3000), work(4500), etol, errest, exp1, exp2, sumssq, before, after
   integer :: iwrk(3000), ifail, n, iw, status, seed_size
   integer, allocatable :: seed(:)

   call random_seed(size=seed_size)
   allocate (seed(seed_size))
   call random_seed(get=seed)
   call random_number(before)
   call random_seed(put=seed)

   do
      read (*, "(a)", iostat=status) line
      if (status /= 0) exit
      read (line, *) name, ifail, n
      r = -7.0_nag_wp
      select case (name)
      case ("g01daf")
         read (line, *) name, ifail, n, etol, iw
         call g01daf(n, r, etol, errest, work, iw, ifail)
         print numbers, ifail, errest, r(:n)
      case ("g01dbf")
         call g01dbf(n, r, ifail)
         print numbers, ifail, r(:n)
      case ("g01dcf")
         read (line, *) name, ifail, n, exp1, exp2, sumssq
         call g01dcf(n, exp1, exp2, sumssq, r, ifail)
         if (ifail /= 0) n = 0
         print numbers, ifail, r(:n*(n + 1)/2)
      case ("g01dhf")
         read (line, *) name, ifail, n, scores, ties, x(:n)
         call g01dhf(scores, ties, n, x, r, iwrk, ifail)
         print numbers, ifail, r(:n)
      case default
         error stop "unknown routine"
      end select
   end do

   call random_number(after)
   if (abs(after - before) > 0.0_nag_wp) error stop "RANDOM_NUMBER was disturbed"
end program nag_examples
